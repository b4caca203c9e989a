"""A course's outline with one person's ticks and locks. `courses/outline.html` renders it."""

from typing import NamedTuple
from uuid import UUID

from courses.access.pacing import NotYetOpen
from courses.access.rules import Access
from courses.outline import OutlineLesson, OutlineModule, outline_of

#: An outline with more lessons than this opens only one module.
ALL_OPEN_UP_TO = 15


class LessonRow(NamedTuple):
    lesson: OutlineLesson
    is_done: bool
    is_current: bool
    is_locked: bool
    note: str | None
    is_sample: bool


class ModuleSection(NamedTuple):
    """All that one module's markup depends on, so that people who are at the same place share it."""

    slug: str
    module: OutlineModule
    done: tuple[bool, ...]
    #: For each lesson, None if it is open, else a note that may be blank. Empty when all are open.
    locks: tuple[str | None, ...]
    current: int | None
    is_visiting: bool
    is_open: bool
    is_described: bool

    @property
    def done_count(self) -> int:
        return sum(self.done)

    @property
    def rows(self) -> list[LessonRow]:
        locks = self.locks or (None,) * len(self.done)
        return [
            LessonRow(lesson, is_done, place == self.current, note is not None, note, self.is_visiting and note is None)
            for place, (lesson, is_done, note) in enumerate(zip(self.module.lessons, self.done, locks, strict=True))
        ]


def outline_sections(access: Access, current: UUID | None = None) -> tuple[ModuleSection, ...]:
    outline, slug = outline_of(access.course), access.course.slug
    done = outline.places_of(state.lesson_id for state in access.lesson_states.values() if state.completed_at)
    here = outline.positions.get(current, -1) if current else -1
    is_visiting, all_open = not access.is_insider, len(outline.lessons) <= ALL_OPEN_UP_TO
    return tuple(
        ModuleSection(
            slug,
            module,
            done=tuple(place in done for place in places),
            locks=() if access.opens_everything else tuple(_lock(access, lesson) for lesson in module.lessons),
            current=places.index(here) if here in places else None,
            is_visiting=is_visiting,
            is_open=all_open or here in places or not (current or number),
            is_described=not current,
        )
        for number, (module, places) in enumerate(outline.spans)
    )


def _lock(access: Access, lesson: OutlineLesson) -> str | None:
    refusal = access.refusal(lesson)
    return None if refusal is None else refusal.note if isinstance(refusal, NotYetOpen) else ""

"""A course's outline with one person's ticks and locks."""

from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from core.fragments import fragment
from courses.access.pacing import NotYetOpen
from courses.access.rules import Access
from courses.outline import OutlineLesson, OutlineModule, outline_of

MODULE = '<details class="module"{}>{}<ol>{}</ol></details>'
#: An outline with more lessons than this opens only one module.
ALL_OPEN_UP_TO = 15


class Look(NamedTuple):
    done: bool
    locked: bool
    current: bool
    sample: bool


class State(NamedTuple):
    """All that a module's markup owes to the person who looks at it."""

    done: tuple[bool, ...]
    #: For each lesson, None if it is open, else a note that may be blank. Empty when all are open.
    locks: tuple[str | None, ...]
    current: int | None
    is_visiting: bool
    is_open: bool
    is_described: bool


def draw_outline(access: Access, current: UUID | None = None) -> SafeString:
    """Each look of each module is rendered once: a template loop over a hundred lessons would outweigh all the rest."""
    outline, slug, language = outline_of(access.course), access.course.slug, get_language()
    done = outline.places_of(mark.lesson_id for mark in access.lesson_states.values() if mark.completed_at)
    here = outline.positions.get(current, -1) if current else -1
    is_visiting = not access.is_insider
    all_open = len(outline.lessons) <= ALL_OPEN_UP_TO
    modules: list[str] = []
    for module, places in outline.spans:
        state = State(
            done=tuple(place in done for place in places),
            locks=() if access.opens_everything else tuple(_lock(access, lesson) for lesson in module.lessons),
            current=places.index(here) if here in places else None,
            is_visiting=is_visiting,
            is_open=all_open or here in places or not (current or modules),
            is_described=not current,
        )
        modules.append(_draw_module(slug, module, state, language))
    return SafeString("".join(modules))


def _lock(access: Access, lesson: OutlineLesson) -> str | None:
    refusal = access.refusal(lesson)
    return None if refusal is None else refusal.note if isinstance(refusal, NotYetOpen) else ""


@lru_cache(maxsize=1024)
def _draw_module(slug: str, module: OutlineModule, state: State, _language: str) -> SafeString:
    rows = []
    for place, lesson in enumerate(module.lessons):
        note = state.locks[place] if state.locks else None
        look = Look(state.done[place], note is not None, place == state.current, state.is_visiting and note is None)
        rows.append(fragment("courses/outline_lesson.html", slug=slug, lesson=lesson, look=look, note=note))
    summary = fragment(
        "courses/outline_module.html",
        title=module.title,
        description=module.description if state.is_described else "",
        done=sum(state.done),
        total=len(rows),
    )
    return format_html(MODULE, " open" if state.is_open else "", summary, SafeString("".join(rows)))

"""A course's modules and lessons without their text, cached in each process by the course's revision."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from uuid import UUID, uuid4

from django.db.models import Count, Q, Sum
from django.utils import timezone

from core.memory import cache_in_memory
from courses.errors import LessonNotFound
from courses.models import Course, Lesson, Module


@dataclass(frozen=True, slots=True)
class OutlineLesson:
    id: UUID
    module_id: UUID
    title: str
    type: str
    order: int
    duration: int
    is_free: bool
    is_preview: bool
    #: The later of its own release and its module's.
    opens_at: datetime | None
    opens_after_days: int | None


@dataclass(frozen=True, slots=True, eq=False)
class OutlineModule:
    id: UUID
    title: str
    description: str
    order: int
    lessons: tuple[OutlineLesson, ...]

    @property
    def duration(self) -> int:
        return sum(lesson.duration for lesson in self.lessons)


@dataclass(frozen=True, eq=False)
class Outline:
    """Hashed by identity, so that what is derived from one can be cached by it."""

    modules: tuple[OutlineModule, ...]

    @cached_property
    def lessons(self) -> tuple[OutlineLesson, ...]:
        return tuple(lesson for module in self.modules for lesson in module.lessons)

    @cached_property
    def positions(self) -> dict[UUID, int]:
        return {lesson.id: position for position, lesson in enumerate(self.lessons)}

    @cached_property
    def spans(self) -> tuple[tuple[OutlineModule, range], ...]:
        """Each module that has lessons, with their positions."""
        firsts = ((module, self.positions[module.lessons[0].id]) for module in self.modules if module.lessons)
        return tuple((module, range(first, first + len(module.lessons))) for module, first in firsts)

    def places_of(self, lesson_ids: Iterable[UUID]) -> set[int | None]:
        return set(map(self.positions.get, lesson_ids))

    def module_of(self, lesson: Lesson) -> tuple[int, OutlineModule]:
        """A lesson's module, with its place counted from 0."""
        for index, module in enumerate(self.modules):
            if module.id == lesson.module_id:
                return index, module
        # The module was deleted after the lesson was read.
        raise LessonNotFound

    def neighbours(self, lesson_id: UUID) -> tuple[OutlineLesson | None, OutlineLesson | None]:
        """The lessons before and after one, across modules."""
        at = self.positions.get(lesson_id)
        if at is None:
            return None, None
        return self.lessons[at - 1] if at else None, self.lessons[at + 1] if at + 1 < len(self.lessons) else None


def outline_of(course: Course) -> Outline:
    return _load(course.pk, course.revision)


def refresh(course: Course) -> None:
    """Recount a course and retire its cached outline. Call it, holding the course's lock, after any edit inside it."""
    totals = course.lessons.aggregate(lesson_count=Count("pk"), total_seconds=Sum("duration", default=0))
    is_released = Q(opens_at__isnull=False) | Q(opens_after_days__gt=0)
    totals["has_releases"] = course.lessons.filter(is_released).exists() or course.modules.filter(is_released).exists()
    values = {**totals, "module_count": course.modules.count(), "revision": uuid4(), "updated_at": timezone.now()}
    Course.objects.filter(pk=course.pk).update(**values)
    vars(course).update(values)


@cache_in_memory(megabytes=8)
def _load(course_id: UUID, _revision: UUID) -> Outline:
    by_module: dict[UUID, list[OutlineLesson]] = {}
    for row in Lesson.objects.filter(course=course_id).values_list(*OutlineLesson.__dataclass_fields__):
        lesson = OutlineLesson(*row)
        by_module.setdefault(lesson.module_id, []).append(lesson)
    modules = []
    for module in Module.objects.filter(course=course_id):
        lessons = tuple(_released_with(module, lesson) for lesson in by_module.get(module.pk, ()))
        modules.append(OutlineModule(module.pk, module.title, module.description, module.order, lessons))
    return Outline(tuple(modules))


def _released_with(module: Module, lesson: OutlineLesson) -> OutlineLesson:
    return replace(
        lesson,
        opens_at=max(filter(None, [module.opens_at, lesson.opens_at]), default=None),
        opens_after_days=max(filter(None, [module.opens_after_days, lesson.opens_after_days]), default=None),
    )

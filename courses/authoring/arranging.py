"""Putting a whole outline in order at once."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from uuid import UUID

from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Conflict
from core.models import AuditAction
from courses.authoring.content import editing
from courses.models import Course, Lesson, Module

Layout = Sequence[tuple[UUID, Sequence[UUID]]]


def arrange(course: Course, layout: Layout, *, actor: User, shown: Sequence[Layout] = ()) -> None:
    """`layout` gives every module in order, each with its lessons in order. A lesson may change module.

    A page also gives the layouts that it has `shown`. If the stored one is none of them, nothing is changed.
    """
    with editing(course, actor):
        modules = {module.pk: module for module in course.modules.only("order", "course")}
        lessons = {lesson.pk: lesson for lesson in course.lessons.only("order", "module", "course")}
        named_modules = Counter(module_id for module_id, _lesson_ids in layout)
        named_lessons = Counter(lesson_id for _module_id, lesson_ids in layout for lesson_id in lesson_ids)
        stored = _layout_of(modules.values(), lessons.values())
        is_outdated = bool(shown) and stored not in [*shown, layout]
        if is_outdated or named_modules != Counter(modules.keys()) or named_lessons != Counter(lessons.keys()):
            raise Conflict(_("The outline has changed since this page was opened. Reload it and try again."))
        moved = []
        for module_order, (module_id, lesson_ids) in enumerate(layout, 1):
            modules[module_id].order = module_order
            for order, lesson_id in enumerate(lesson_ids, 1):
                lesson = lessons[lesson_id]
                if (lesson.module_id, lesson.order) != (module_id, order):
                    lesson.module_id, lesson.order = module_id, order
                    moved.append(lesson)
        Module.objects.bulk_update(modules.values(), ["order"])
        Lesson.objects.bulk_update(moved, ["module", "order"])
        audit.record(
            AuditAction.OUTLINE_ARRANGED, f"The outline of {course} was rearranged", actor=actor, target=course
        )


def _layout_of(modules: Iterable[Module], lessons: Collection[Lesson]) -> Layout:
    return [(module.pk, [lesson.pk for lesson in lessons if lesson.module_id == module.pk]) for module in modules]

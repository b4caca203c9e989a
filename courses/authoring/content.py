"""Making, changing, ordering and deleting modules and lessons."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_platform_admin
from core import audit
from core.errors import Invalid
from core.files import delete_on_commit
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction
from courses import outline
from courses.certificates.awards import award_later
from courses.errors import ModuleNotFound
from courses.models import Course, CourseFile, Lesson, Module
from courses.video.bunny import tracking
from courses.video.bunny.addresses import as_stored, guid_in

MODULE_FIELDS = ["title", "description", "order", "opens_at", "opens_after_days"]
LESSON_FIELDS = [field.name for field in Lesson._meta.fields if field.editable]
ACTIONS: dict[type, dict[str, AuditAction]] = {
    Module: {
        "created": AuditAction.MODULE_CREATED,
        "updated": AuditAction.MODULE_UPDATED,
        "deleted": AuditAction.MODULE_DELETED,
    },
    Lesson: {
        "created": AuditAction.LESSON_CREATED,
        "updated": AuditAction.LESSON_UPDATED,
        "deleted": AuditAction.LESSON_DELETED,
    },
}


@contextmanager
def editing(course: Course, actor: User) -> Iterator[None]:
    """Lock the course for an edit, and afterwards refresh its counts and outline."""
    require_platform_admin(actor)
    with transaction.atomic():
        lock(course)
        yield
        outline.refresh(course)


def create_module(course: Course, values: dict[str, Any], *, actor: User) -> Module:
    """With no `order`, a module or lesson goes last."""
    with editing(course, actor):
        module = Module(course=course, order=_next_order(course.modules.all()))
        _save(module, values, MODULE_FIELDS, "created", actor)
    return module


def update_module(module: Module, values: dict[str, Any], *, actor: User) -> Module:
    with editing(module.course, actor):
        _save(lock(module), values, MODULE_FIELDS, "updated", actor)
    return module


def delete_module(module: Module, *, actor: User) -> None:
    with editing(module.course, actor):
        _delete(module, CourseFile.objects.filter(lesson__module=module), actor)


def reorder_modules(course: Course, orders: Mapping[UUID, int], *, actor: User) -> list[Module]:
    with editing(course, actor):
        _reorder(course.modules.all(), orders)
        audit.record(
            AuditAction.MODULES_REORDERED, f"The modules of {course} were reordered", actor=actor, target=course
        )
    return list(course.modules.all())


def create_lesson(module: Module, values: dict[str, Any], *, actor: User) -> Lesson:
    with editing(course := module.course, actor):
        lesson = Lesson(course=course, module=lock(module), order=_next_order(module.lessons.all()))
        _save_lesson(lesson, values, "created", actor)
    return lesson


def update_lesson(lesson: Lesson, values: dict[str, Any], *, actor: User) -> Lesson:
    """`module` moves the lesson within its course, to the end unless `order` is given too."""
    with editing(lesson.course, actor):
        if (module := values.get("module")) and module.pk != lock(lesson).module_id:
            if module.course_id != lesson.course_id:
                raise ModuleNotFound(field="module")
            values = {"order": _next_order(module.lessons.all()), **values}
        _save_lesson(lock(lesson), values, "updated", actor)
    return lesson


def delete_lesson(lesson: Lesson, *, actor: User) -> None:
    with editing(lesson.course, actor):
        _delete(lesson, lesson.files.all(), actor)


def reorder_lessons(module: Module, orders: Mapping[UUID, int], *, actor: User) -> list[Lesson]:
    with editing(module.course, actor):
        _reorder(module.lessons.all(), orders)
        audit.record(
            AuditAction.LESSONS_REORDERED, f"The lessons of {module} were reordered", actor=actor, target=module
        )
    return list(module.lessons.all())


def _next_order(siblings: QuerySet[Any]) -> int:
    return min(siblings.aggregate(last=Max("order", default=0))["last"] + 1, 2**31 - 1)


def _save(part: Module | Lesson, values: dict[str, Any], fields: list[str], verb: str, actor: User) -> None:
    is_new = part._state.adding
    before = assign(part, values, fields)
    if is_new or before:
        validate(part)
        part.save()
        kind = type(part).__name__
        description = f"The {kind.lower()} {part} was {verb}"
        audit.record(
            ACTIONS[type(part)][verb], description, actor=actor, target=part, before=None if is_new else before
        )


def _save_lesson(lesson: Lesson, values: dict[str, Any], verb: str, actor: User) -> None:
    had = lesson.video_url
    if address := values.get("video_url"):
        values = {**values, "video_url": as_stored(address)}
    _save(lesson, values, LESSON_FIELDS, verb, actor)
    if lesson.video_url != had and (guid := guid_in(lesson.video_url)):
        tracking.follow(guid, lesson.title)


def _delete(part: Module | Lesson, files: QuerySet[CourseFile], actor: User) -> None:
    kind = type(part).__name__
    audit.record(ACTIONS[type(part)]["deleted"], f"The {kind.lower()} {part} was deleted", actor=actor, target=part)
    delete_on_commit(*files.values_list("file", flat=True))
    type(part).objects.filter(pk=part.pk).delete()
    award_later(part.course)


def _reorder(siblings: QuerySet[Any], orders: Mapping[UUID, int]) -> None:
    rows = [row for row in siblings.only("order", "course") if row.pk in orders]
    if len(rows) != len(orders):
        raise Invalid(_("Some of these items do not belong here."), "items")
    for row in rows:
        row.order = orders[row.pk]
    siblings.model.objects.bulk_update(rows, ["order"])

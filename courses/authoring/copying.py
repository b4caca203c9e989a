"""Duplicating a course."""

from copy import copy
from typing import TypeVar
from uuid import uuid4

from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core.files import is_stored
from core.models import AuditAction, UUIDModel
from courses.authoring.courses import EDITABLE
from courses.authoring.drafts import drafting
from courses.authoring.links import page_address, readdress
from courses.models import Course
from courses.signals import course_duplicated

_EARNED = {"is_featured", "published_at", "students_count", "rating", "reviews_count"}
Part = TypeVar("Part", bound=UUIDModel)


def duplicate_course(course: Course, *, actor: User) -> Course:
    """A draft with its own copy of every module, lesson and file, and none of the students."""
    with drafting(f"{course.slug}-copy", actor=actor) as draft:
        modules = {module.pk: unsaved_copy(module) for module in course.modules.all()}
        lessons = {lesson.pk: unsaved_copy(lesson) for lesson in course.lessons.filter(module__in=modules)}
        moves = {page_address(course.slug): draft.address_of(None)}
        for original_id, lesson in lessons.items():
            lesson.module = modules[lesson.module_id]
            moves[page_address(course.slug, original_id)] = draft.address_of(lesson)
        for attached in course.files.all():
            if is_stored(attached.file) and (attached.lesson_id is None or attached.lesson_id in lessons):
                owner = lessons[attached.lesson_id] if attached.lesson_id else None
                with attached.file.open() as stored:
                    moves[attached.url] = draft.add_file(owner, File(stored, attached.name)).url
        draft.modules, draft.lessons = list(modules.values()), list(lessons.values())
        source = copy(course)
        readdress([source, *draft.lessons], moves)
        values = {name: getattr(source, name) for name in EDITABLE if name not in _EARNED}
        values["title"] = _("%(title)s (copy)") % {"title": course.title[:180]}
        values["cover"] = None
        if is_stored(course.cover):
            with course.cover.open() as cover:
                values["cover"] = ContentFile(cover.read(), "cover")
        with transaction.atomic():
            twin = draft.save(values, AuditAction.COURSE_DUPLICATED, f"The course {course} was duplicated")
            course_duplicated.send(Course, lessons=lessons, moves=moves)
        return twin


def unsaved_copy(part: Part) -> Part:
    twin = copy(part)
    twin.pk, twin.created_at, twin._state.adding = uuid4(), timezone.now(), True
    return twin

"""Putting a whole course together in memory, then saving it at once as a draft."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from django.core.files import File
from django.db import transaction
from django.utils.text import slugify

from accounts.models import User
from accounts.permissions import require_platform_admin
from core import audit
from core.models import AuditAction
from courses import outline
from courses.authoring.courses import create_course
from courses.authoring.files import store_file
from courses.authoring.links import page_address
from courses.models import Course, CourseFile, Lesson, Module
from courses.models.catalog import RESERVED_SLUGS


def free_slug(wish: str) -> str:
    base = slugify(wish.replace("_", "-"))[:90].strip("-") or "course"
    taken = RESERVED_SLUGS | set(Course.objects.filter(slug__startswith=base).values_list("slug", flat=True))
    return next(slug for number in count(1) if (slug := f"{base}-{number}" if number > 1 else base) not in taken)


@dataclass
class Draft:
    """Files are stored as they are added, so that no transaction is open while they are copied."""

    actor: User
    slug: str
    modules: list[Module] = field(default_factory=list)
    lessons: list[Lesson] = field(default_factory=list)
    files: list[CourseFile] = field(default_factory=list)
    course: Course | None = None

    def add_file(self, lesson: Lesson | None, upload: File) -> CourseFile:
        self.files.append(store_file(CourseFile(lesson=lesson), upload))
        return self.files[-1]

    def address_of(self, lesson: Lesson | None) -> str:
        return page_address(self.slug, lesson.pk if lesson else None)

    @transaction.atomic
    def save(self, values: dict[str, Any], action: AuditAction, description: str) -> Course:
        self.course = course = create_course({**values, "slug": self.slug, "is_published": False}, actor=self.actor)
        parts: list[Module | Lesson | CourseFile] = [*self.modules, *self.lessons, *self.files]
        for part in parts:
            part.course = course
        Module.objects.bulk_create(self.modules)
        Lesson.objects.bulk_create(self.lessons)
        CourseFile.objects.bulk_create(self.files)
        outline.refresh(course)
        audit.record(action, description, actor=self.actor, target=course, metadata={"lessons": len(self.lessons)})
        return course


@contextmanager
def drafting(slug: str, *, actor: User) -> Iterator[Draft]:
    """A draft at a free address like `slug`. If anything goes wrong, its stored files are removed again."""
    require_platform_admin(actor)
    draft = Draft(actor, free_slug(slug))
    try:
        yield draft
    except BaseException:
        for attached in draft.files:
            attached.file.delete(save=False)
        if draft.course:
            draft.course.cover.delete(save=False)
        raise

"""Rows for tests, made through the product's own operations wherever a rule applies."""

import io
from itertools import count

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from PIL import Image

from accounts.models import Role, User
from core.actors import SYSTEM
from courses.authoring import content, courses
from institutions import seats
from institutions.members import memberships
from institutions.models import Batch, Institution, MemberRole
from tests.support import PASSWORD

_serial = count(1)


def make_user(name=None, *, role=Role.STUDENT, verified=True, **fields):
    number = next(_serial)
    fields.setdefault("email", f"person{number}@example.org")
    user = User(
        name=name or f"Person {number}", role=role, email_verified_at=timezone.now() if verified else None, **fields
    )
    user.set_password(PASSWORD)
    user.save()
    return user


def platform_admin():
    return User.objects.active().filter(role=Role.PLATFORM_ADMIN).order_by("pk").first() or make_user(
        "Platform Admin", role=Role.PLATFORM_ADMIN
    )


def make_institution(name=None, *, domains=(), **fields):
    number = next(_serial)
    defaults = {"name": name or f"School {number}", "slug": f"school-{number}", "code": f"S{number}"}
    institution = Institution.objects.create(**{**defaults, **fields})
    for domain in domains:
        institution.domains.create(name=domain)
    return institution


def make_member(institution, role=MemberRole.STUDENT, *, name=None, batch=None, owns_account=True, **fields):
    """A person who belongs to an institution, seated in `batch` if one is given."""
    user = make_user(name, role=memberships.HEADLINE_ROLES[role], **fields)
    memberships.add_member(institution, user, role, actor=SYSTEM, owns_account=owns_account)
    if batch:
        seats.take_seat(batch, user, actor=SYSTEM)
    return user


def make_clerk(institution, *duties, role=MemberRole.OFFICE, **fields):
    """A member of the office staff, or a teacher, with these duties."""
    user = make_member(institution, role, **fields)
    memberships.update_member(user.memberships.get(), {duty.value: True for duty in duties}, actor=SYSTEM)
    return user


def make_batch(institution, name=None, **fields):
    return Batch.objects.create(institution=institution, name=name or f"Batch {next(_serial)}", **fields)


def make_course(title=None, *, lessons=2, **fields):
    """A published, free course with one module. `lessons` is a number, or each lesson's values."""
    number, actor = next(_serial), platform_admin()
    defaults = {
        "title": title or f"Course {number}",
        "slug": f"course-{number}",
        "is_published": True,
        "category": "Science",
    }
    course = courses.create_course({**defaults, **fields}, actor=actor)
    module = content.create_module(course, {"title": "First module"}, actor=actor)
    for position, values in enumerate([{}] * lessons if isinstance(lessons, int) else lessons, 1):
        lesson = {"title": f"Lesson {position}", "content": f"Text of lesson {position}.", "duration": 300, **values}
        content.create_lesson(module, lesson, actor=actor)
    course.refresh_from_db()
    return course


def picture(name="photo.png", size=(40, 30), kind="PNG"):
    data = io.BytesIO()
    Image.new("RGB", size, "teal").save(data, kind)
    return SimpleUploadedFile(name, data.getvalue(), f"image/{kind.lower()}")

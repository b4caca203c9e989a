"""Making, changing and deleting courses."""

from typing import Any

from django.db import IntegrityError, transaction
from django.dispatch import receiver
from django.utils import timezone

from accounts.models import Role, User
from accounts.permissions import Actor, require_platform_admin
from accounts.signals import platform_admin_removed
from core import audit
from core.files import clean_image, delete_on_commit
from core.locks import lock, lock_query
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from courses.authoring.links import follow_slug
from courses.certificates.awards import award_later
from courses.errors import SlugTaken
from courses.models import Category, Course
from courses.models.catalog import category_key

EDITABLE = [field.name for field in Course._meta.fields if field.editable]
COVER_WIDTH = 1600


def category_named(name: str) -> Category:
    """The category of this name, made if it is new."""
    validate(Category(name=name.strip()))
    return Category.objects.get_or_create(key=category_key(name), defaults={"name": name.strip()})[0]


@transaction.atomic
def create_course(values: dict[str, Any], *, actor: User) -> Course:
    """`values` are the model's fields. `category` may be a name, and `cover` an upload."""
    require_platform_admin(actor)
    course = Course()
    _save(course, {**values, "instructor": values.get("instructor") or actor})
    audit.record(AuditAction.COURSE_CREATED, f"The course {course} was made", actor=actor, target=course)
    return course


@transaction.atomic
def update_course(course: Course, values: dict[str, Any], *, actor: User) -> Course:
    require_platform_admin(actor)
    if before := _save(lock(course), values):
        action, verb = AuditAction.COURSE_UPDATED, "changed"
        if "is_published" in before:
            action, verb = (
                (AuditAction.COURSE_PUBLISHED, "published")
                if course.is_published
                else (AuditAction.COURSE_UNPUBLISHED, "unpublished")
            )
        audit.record(action, f"The course {course} was {verb}", actor=actor, target=course, before=before)
        if before.keys() & {"is_published", "gives_certificate"}:
            award_later(course)
    return course


@receiver(platform_admin_removed)
def release_courses(user: User, actor: Actor, **_kwargs: Any) -> None:
    """An admin is the teacher of each course that they make, by default. Unless they go on to teach, that ends too."""
    if user.role == Role.TEACHER:
        return
    for course in lock_query(user.courses_taught.all()):
        before = _save(course, {"instructor": None})
        description = f"{user} is no longer the teacher of {course}"
        audit.record(AuditAction.COURSE_UPDATED, description, actor=actor, target=course, before=before)


@transaction.atomic
def delete_course(course: Course, *, actor: User) -> None:
    """Delete a course with its lessons, files, enrolments and progress."""
    require_platform_admin(actor)
    lock(course)
    audit.record(
        AuditAction.COURSE_DELETED,
        f"The course {course} was deleted",
        actor=actor,
        target=course,
        severity=Severity.WARNING,
    )
    delete_on_commit(course.cover.name, *course.files.values_list("file", flat=True))
    Course.objects.filter(pk=course.pk).delete()


def _save(course: Course, values: dict[str, Any]) -> dict[str, Any]:
    values = dict(values)
    if isinstance(name := values.get("category"), str):
        values["category"] = category_named(name) if name.strip() else None
    if "cover" in values:
        values["cover"] = (
            clean_image(values["cover"], longest_side=COVER_WIDTH, field="cover") if values["cover"] else ""
        )
        delete_on_commit(course.cover.name)
    before = assign(course, values, EDITABLE)
    if "price" in before and "discount_price" not in values and (course.discount_price or 0) >= course.price:
        # A client that knows nothing of discounts has set a price at or below the old one.
        course.discount_price = None
    if course.is_published and course.published_at is None:
        course.published_at = timezone.now()
    validate(course)
    if "slug" in before and not course._state.adding:
        follow_slug(course, before["slug"])
    try:
        with transaction.atomic():
            course.save()
    except IntegrityError:
        if values.get("cover"):
            course.cover.delete(save=False)
        raise SlugTaken from None
    return before

"""Enrolling one person, and granting and withdrawing individual access."""

from datetime import datetime, timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from accounts.models import User
from core import audit
from core.locks import lock
from core.models import AuditAction
from courses.access.rules import access_to
from courses.errors import AlreadyEnrolled, CourseNotPublished, PaymentRequired
from courses.models import AccessPass, Course, Enrollment, Ground
from courses.signals import access_withdrawn


@transaction.atomic
def enroll(user: User, course: Course) -> Enrollment:
    """Enrol oneself: in a free course, or in one that a pass or an institution already opens."""
    if not course.is_published:
        raise CourseNotPublished
    access = access_to(lock(user), course)
    if access.enrollment:
        raise AlreadyEnrolled
    if access.ground:
        return _write(user, course, access.ground, actor=user, institution_id=access.institution_id)
    if not course.is_free:
        raise PaymentRequired
    return grant_course(user, course, actor=user)


def grant_course(user: User, course: Course, *, actor: User) -> Enrollment:
    """Give individual access for the course's own number of days. The caller checks permission."""
    return grant_days(user, course, course.access_days, actor=actor)


@transaction.atomic
def grant_days(user: User, course: Course, days: int | None, *, actor: User) -> Enrollment:
    """Give so many days of individual access (None for no end), added to any that are left."""
    held = Enrollment.objects.live().filter(user=lock(user), course=course, ground=Ground.OWN).first()
    if held and held.expires_at is None:
        return held
    start = held.expires_at if held and held.expires_at else timezone.now()
    expires_at = start + timedelta(days=days) if days else None
    return _write(user, course, Ground.OWN, actor=actor, expires_at=expires_at)


@transaction.atomic
def withdraw(enrollment: Enrollment, *, actor: User) -> None:
    """Withdraw one enrolment. The student's other enrolments and all progress stay. The caller checks permission."""
    lock(enrollment.user)
    if Enrollment.objects.kept().filter(pk=enrollment.pk).update(withdrawn_at=timezone.now()):
        description = f"{enrollment.user} was withdrawn from {enrollment.course}"
        audit.record(
            AuditAction.ENROLLMENT_WITHDRAWN,
            description,
            actor=actor,
            target=enrollment,
            institution=enrollment.institution,
        )
        if enrollment.ground == Ground.OWN:
            access_withdrawn.send(Enrollment, user_id=enrollment.user_id, course_id=enrollment.course_id)


def shorten(held: Enrollment | AccessPass, expires_at: datetime, *, actor: User) -> None:
    """Make someone's access end earlier. The caller has locked the user, and checks permission."""
    before = {"expires_at": held.expires_at}
    held.expires_at = expires_at
    held.save(update_fields=["expires_at"])
    audit.record(
        AuditAction.ACCESS_SHORTENED, f"The access of {held} was shortened", actor=actor, target=held, before=before
    )


def _write(
    user: User,
    course: Course,
    ground: Ground,
    *,
    actor: User,
    institution_id: UUID | None = None,
    expires_at: datetime | None = None,
) -> Enrollment:
    if not Enrollment.objects.filter(user=user, course=course).exists():
        Course.objects.filter(pk=course.pk).update(students_count=F("students_count") + 1)
    enrollment, _created = Enrollment.objects.update_or_create(
        user=user,
        course=course,
        ground=ground,
        institution_id=institution_id,  # type: ignore[misc]
        defaults={"expires_at": expires_at, "withdrawn_at": None},
    )
    audit.record(
        AuditAction.ENROLLED,
        f"{user} was enrolled in {course}",
        actor=actor,
        target=enrollment,
        institution=enrollment.institution,
        after={"ground": ground, "expires_at": expires_at},
    )
    return enrollment

"""Whose work, in which courses, a member of staff may see and mark."""

from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.models import User
from core.errors import Forbidden
from courses.models import Course, Enrollment
from courses.permissions import in_batch_of
from institutions.models import Batch, Duty
from institutions.models.memberships import unaccepted
from institutions.permissions import batches_taught_by


def enrollments_overseen_by(user: User) -> QuerySet[Enrollment]:
    """A course's teacher has all its students. An institution's staff have only those whom it enrolled."""
    enrollments = Enrollment.objects.filter(user__deleted_at=None)
    if user.is_platform_admin:
        return enrollments
    managed = Q(institution__in=user.memberships.with_duty(Duty.ACADEMICS).values("institution"))
    scope = (managed | in_batch_of(user)) & Q(withdrawn_at=None) & ~Q(user=user)
    return enrollments.filter(~unaccepted(), scope | Q(course__in=Course.objects.authored_by(user)))


def overseen_by(user: User, student: str, course: str) -> Q:
    """A filter for rows that reach their student and course by these paths."""
    return Q(Exists(enrollments_overseen_by(user).filter(user=OuterRef(student), course=OuterRef(course))))


def batches_overseen_by(user: User) -> QuerySet[Batch]:
    managed = Batch.objects.managed_by(user, Duty.ACADEMICS)
    return Batch.objects.filter(Q(pk__in=batches_taught_by(user).values("pk")) | Q(pk__in=managed.values("pk")))


def require_overseer(actor: User, student: User | int, course_id: UUID) -> None:
    """For marking a student's work, or allowing them another attempt."""
    if not enrollments_overseen_by(actor).filter(user=student, course=course_id).exists():
        raise Forbidden

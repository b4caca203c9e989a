"""Who teaches, and whose courses and students they may see and change.

Which lessons a person may open is `courses.access`. The models import this, so it names their modules one by one.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _

from accounts.models import Role, User
from core.errors import Forbidden
from courses.errors import CourseNotPublished
from courses.models.catalog import Course
from courses.models.certificates import Certificate
from courses.models.enrollments import CourseAssignment, Enrollment
from institutions.models import Duty, Institution, MemberRole, Membership, Plan, Seat
from institutions.permissions import batches_taught_by


def is_teacher() -> Q:
    """A filter for people: they teach at an institution or a course, or were given the role and have neither yet."""
    posts = Membership.objects.live().filter(user=OuterRef("pk"), role=MemberRole.TEACHER)
    # A platform admin is named on each course that they make, which does not make them a teacher.
    has_course = Q(Exists(Course.objects.filter(instructor=OuterRef("pk"))), ~Q(role=Role.PLATFORM_ADMIN))
    return Q(role=Role.TEACHER) | Exists(posts) | has_course


def may_teach(user: User, *duties: Duty) -> bool:
    """Admins, and those with any of these duties, may act for any teacher of their institution."""
    teaches = is_teacher() | Exists(user.memberships.with_duty(*duties))
    return user.is_platform_admin or User.objects.filter(teaches, pk=user.pk).exists()


def require_teacher_or_admin(user: User) -> None:
    if not may_teach(user):
        raise Forbidden


def teachers_only(
    view: Callable[..., HttpResponse], duties: Sequence[Duty] = (Duty.ACADEMICS,)
) -> Callable[..., HttpResponse]:
    """For the teaching pages. What a teacher then sees or does depends on their batches and courses."""

    @wraps(view)
    def guarded(request: Any, **kwargs: Any) -> HttpResponse:
        if not may_teach(request.user, *duties):
            raise Forbidden(_("This part of the site is for teachers."))
        return view(request, **kwargs)

    return login_required(guarded)


def staff_only(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """For teachers, and for anyone with a duty."""
    return teachers_only(view, list(Duty))


def possible_authors() -> QuerySet[User]:
    return User.objects.active().filter(is_teacher() | Q(role=Role.PLATFORM_ADMIN))


def require_assignable(actor: User, institution: Institution, course: Course) -> None:
    """An institution's admin gives out only published courses that are free, or that the institution has already."""
    if actor.is_platform_admin:
        return
    if not course.is_published:
        raise CourseNotPublished
    has_it = institution.assignments.filter(course=course, batch=None)
    if not (course.is_free or institution.plan == Plan.CATALOGUE or has_it.exists()):
        raise Forbidden(_("Only a platform admin can assign a paid course."), "course")


def require_certificate_manager(actor: User, certificate: Certificate) -> None:
    if not Certificate.objects.managed_by(actor).filter(pk=certificate.pk).exists():
        raise Forbidden


def in_batch_of(teacher: User) -> Exists:
    """A filter for enrolments: the student has a seat in the teacher's batch, and that batch was given the course."""
    seats = Seat.objects.open().filter(
        student=OuterRef("user"), batch__in=batches_taught_by(teacher), batch__institution=OuterRef("institution")
    )
    given = CourseAssignment.objects.filter(
        Q(batch=None) | Q(batch=OuterRef("batch")),
        institution=OuterRef("batch__institution"),
        course=OuterRef(OuterRef("course")),
    )
    return Exists(seats.filter(Exists(given)))


def asked_in_batch_of(teacher: User) -> Exists:
    """A filter for the questions of students who take that course in one of this teacher's batches."""
    taught = Enrollment.objects.kept().filter(in_batch_of(teacher))
    return Exists(taught.filter(user=OuterRef("author"), course=OuterRef("lesson__course")))

"""Who may open the teaching pages."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import Exists, OuterRef, Q
from django.http import HttpResponse
from django.utils.translation import gettext as _

from accounts.models import Role, User
from core.errors import Forbidden
from courses.models.enrollments import CourseAssignment, Enrollment
from institutions.models import Seat
from institutions.permissions import batches_taught_by, teaching_memberships


def teachers_only(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Turn students away. What a teacher then sees or does depends on the batches they teach."""

    @wraps(view)
    def guarded(request: Any, **kwargs: Any) -> HttpResponse:
        user = request.user
        if user.role not in (Role.TEACHER, Role.PLATFORM_ADMIN) and not teaching_memberships(user).exists():
            raise Forbidden(_("This part of the site is for teachers."))
        return view(request, **kwargs)

    return login_required(guarded)


def in_batch_of(teacher: User) -> Exists:
    """A filter for enrolments: the student sits in the teacher's batch, which was given the course."""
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

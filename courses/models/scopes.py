"""The students whom a batch's teacher teaches in a course."""

from django.db.models import Exists, OuterRef, Q

from accounts.models import User
from courses.models.enrollments import CourseAssignment
from institutions.models import Seat
from institutions.models.scopes import batches_taught_by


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

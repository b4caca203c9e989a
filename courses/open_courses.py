"""Every course that one person can open: the grounds of `access.access_to`, asked of the whole catalogue at once."""

from django.db.models import Case, Exists, OuterRef, Q, Value, When

from accounts.models import User
from courses.models import AccessPass, Course, CourseAssignment, Enrollment, Ground
from institutions.models import Plan, Seat


def open_courses(user: User) -> list[tuple[Course, Ground]]:
    """Published courses, newest first, each with the ground that opens it today."""
    enrolled = Enrollment.objects.live().filter(user=user, course=OuterRef("pk"))
    memberships = user.memberships.entitling()
    assigned = CourseAssignment.objects.filter(
        Q(batch=None) | Q(batch__in=Seat.objects.open().filter(student=user).values("batch")),
        institution__in=memberships.values("institution"),
        course=OuterRef("pk"),
    )
    as_member = (
        Exists(enrolled.filter(ground=Ground.INSTITUTION))
        | Exists(memberships.filter(institution__plan=Plan.CATALOGUE))
        | Exists(assigned)
    )
    ground = Case(
        When(Exists(enrolled.filter(ground=Ground.OWN)), then=Value(Ground.OWN)),
        When(as_member, then=Value(Ground.INSTITUTION)),
        When(Exists(AccessPass.objects.live().filter(user=user)), then=Value(Ground.PASS)),
    )
    rows = Course.objects.published().browse().defer("long_description", "search_text").annotate(ground=ground)
    return [(course, Ground(course.ground)) for course in rows.exclude(ground=None)]

"""Every course that one person can open: the grounds of `access.access_to`, asked of the whole catalogue at once."""

from django.db.models import Case, Exists, OuterRef, Value, When

from accounts.models import User
from courses.access import memberships_opening
from courses.models import AccessPass, Course, Enrollment, Ground


def open_courses(user: User) -> list[tuple[Course, Ground]]:
    """Published courses, newest first, each with the ground that opens it today."""
    own = Enrollment.objects.live().filter(user=user, course=OuterRef("pk"), ground=Ground.OWN)
    ground = Case(
        When(Exists(own), then=Value(Ground.OWN)),
        When(Exists(memberships_opening(user.pk, OuterRef(OuterRef("pk")))), then=Value(Ground.INSTITUTION)),
        When(Exists(AccessPass.objects.live().filter(user=user)), then=Value(Ground.PASS)),
    )
    rows = Course.objects.published().browse().defer("long_description", "search_text").annotate(ground=ground)
    return [(course, Ground(course.ground)) for course in rows.exclude(ground=None)]

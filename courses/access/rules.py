"""May this person open this lesson, and if not, why. Pages, contracts and lesson files all ask here."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any
from uuid import UUID

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When
from django.utils.translation import gettext as _

from accounts.models import User, Visitor
from core.errors import DomainError, NotSignedIn
from core.prepared import prepared
from courses.access.pacing import Pace
from courses.errors import CourseNotPublished, EnrollmentExpired, NotEnrolled
from courses.models import AccessPass, Course, CourseAssignment, Enrollment, Ground, Lesson
from courses.outline import OutlineLesson, outline_of
from courses.progress.lessons import LessonState, lesson_states
from institutions.models import Membership, Plan, Seat, StudentStatus
from institutions.models.memberships import LEFT
from institutions.permissions import batches_taught_by


@dataclass(frozen=True)
class Access:
    """What one person may open in one course."""

    user: Visitor
    course: Course
    #: What entitles them to the whole course today, if anything does.
    ground: Ground | None = None
    institution_id: UUID | None = None
    #: Their enrolment on that ground. A pass or a plan entitles people who have not enrolled yet.
    enrollment: Enrollment | None = None
    #: They were enrolled, and the ground has run out.
    has_lapsed: bool = False
    #: Their first enrolment on any ground, so that changing ground does not start a wait again.
    enrolled_at: datetime | None = None

    @property
    def is_entitled(self) -> bool:
        return self.ground is not None

    @cached_property
    def is_author(self) -> bool:
        """Staff look into a course, published or not, without being its students."""
        return self.course.is_authored_by(self.user)

    @property
    def is_insider(self) -> bool:
        """More than a visitor, who has only the free and preview lessons."""
        return self.is_entitled or self.is_author

    @cached_property
    def lesson_states(self) -> dict[UUID, LessonState]:
        return lesson_states(self.user, self.course)

    marks = property(lambda self: self.lesson_states, doc="Its name in 1.0.")

    @cached_property
    def closed_by_institution(self) -> str:
        """Why they have lost a course that an institution gave them, if it is for their status there."""
        if self.is_entitled or not isinstance(self.user, User):
            return ""
        given = Enrollment.objects.filter(user=self.user, course=self.course).values("institution")
        stopped = self.user.memberships.having_status(StudentStatus.SUSPENDED, *LEFT)
        if (membership := stopped.filter(institution__in=given).select_related("institution").first()) is None:
            return ""
        if membership.ended_at:
            reason = _("You had this course through %(institution)s, which you have left. Your progress is kept.")
        else:
            reason = _("%(institution)s has suspended your access to its courses. Ask its office.")
        return reason % {"institution": membership.institution}

    @cached_property
    def _pace(self) -> Pace:
        return Pace(outline_of(self.course), self.course.lessons_in_order, self.lesson_states, self.enrolled_at)

    @property
    def opens_everything(self) -> bool:
        return self.is_author or (self.is_entitled and self.course.is_published and not self.course.is_paced)

    def refusal(self, lesson: Lesson | OutlineLesson) -> DomainError | None:
        """Why this lesson is closed, or None if it is open. Only a paced course costs a query, and only once."""
        if self.opens_everything:
            return None
        if not self.course.is_published:
            return CourseNotPublished()
        if lesson.is_free or lesson.is_preview:
            return None
        if self.is_entitled:
            return self._pace.refusal(lesson.id)
        if not self.user.is_authenticated:
            return NotSignedIn()
        return (EnrollmentExpired if self.has_lapsed else NotEnrolled)(self.closed_by_institution or None)


def access_to(user: Visitor, course: Course) -> Access:
    if not isinstance(user, User):
        return Access(user, course)
    rows = {(row.ground, row.institution_id): row for row in _enrollments(user.pk, course.pk)}
    since = min((row.created_at for row in rows.values()), default=None)
    if (own := rows.get((Ground.OWN, None))) and not own.is_expired:
        return Access(user, course, Ground.OWN, enrollment=own, enrolled_at=since)
    enrolled_through = [institution_id for _ground, institution_id in rows if institution_id]
    if institutions := [pk for (pk,) in _entitling_institutions(user.pk, course.pk)]:
        chosen = next((pk for pk in institutions if pk in enrolled_through), institutions[0])
        return Access(
            user, course, Ground.INSTITUTION, chosen, rows.get((Ground.INSTITUTION, chosen)), enrolled_at=since
        )
    if _live_passes(user.pk):
        return Access(user, course, Ground.PASS, enrollment=rows.get((Ground.PASS, None)), enrolled_at=since)
    return Access(user, course, has_lapsed=bool(rows))


def require_lesson(user: Visitor, lesson: Lesson) -> Access:
    access = access_to(user, lesson.course)
    if refusal := access.refusal(lesson):
        raise refusal
    return access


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


def memberships_opening(user_id: int, course_id: UUID | OuterRef) -> QuerySet[Membership]:
    """The institution's ground: by its plan, by an assignment, or by an enrolment that outlasts its assignment."""
    there = {"institution": OuterRef("institution"), "course": course_id}
    batches = Seat.objects.open().filter(student=user_id).values("batch")
    assigned = CourseAssignment.objects.reaching(batches).filter(**there)
    taught = CourseAssignment.objects.filter(batch__in=batches_taught_by(user_id), **there)
    enrolled = Enrollment.objects.kept().filter(user=user_id, **there)
    opens_it = Q(institution__plan=Plan.CATALOGUE) | Exists(enrolled) | Exists(assigned) | Exists(taught)
    return Membership.objects.entitling().filter(opens_it, user=user_id)


@prepared
def _enrollments(user_id: int, course_id: UUID) -> QuerySet[Enrollment]:
    return Enrollment.objects.kept().filter(user=user_id, course=course_id)


@prepared
def _entitling_institutions(user_id: int, course_id: UUID) -> QuerySet[Membership, Any]:
    return memberships_opening(user_id, course_id).order_by("created_at").values_list("institution")


@prepared
def _live_passes(user_id: int) -> QuerySet[AccessPass, Any]:
    return AccessPass.objects.live().filter(user=user_id).values_list("pk")

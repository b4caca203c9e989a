"""Reading grades: one student's, or a class's in one course. A grade is the best result so far."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Literal
from uuid import UUID

from django.db.models import Min, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from assessments.models import Assignment, Attempt, Quiz, Submission, Work
from assessments.permissions import enrollments_overseen_by
from core.numbers import round_half_up
from core.sorting import alphabetical, sort_key
from courses.models import Course, Enrollment
from institutions.models import Batch

State = Literal["not_started", "in_progress", "overdue", "waiting", "passed", "not_passed"]
Try = Attempt | Submission


@dataclass(frozen=True)
class Grade:
    work: Work
    #: Oldest first.
    tries: Sequence[Try]
    #: When the student first enrolled in the course.
    enrolled_at: datetime | None = None

    @property
    def due_at(self) -> datetime | None:
        return self.work.due_for(self.enrolled_at) if isinstance(self.work, Assignment) else None

    @property
    def submissions(self) -> list[Submission]:
        return [each for each in self.tries if isinstance(each, Submission)]

    @property
    def best(self) -> Try | None:
        marked = [each for each in self.tries if each.score is not None]
        return max(marked, key=lambda each: (each.is_passed, each.percent), default=None)

    @property
    def percent(self) -> Decimal | None:
        return best.percent if (best := self.best) else None

    @property
    def is_late(self) -> bool:
        """Whether the work was first handed in late. Improving it after the due date does not make it so."""
        return bool(self.tries and self.due_at and self.tries[0].created_at > self.due_at)

    @property
    def state(self) -> State:
        if any(each.is_passed for each in self.tries):
            return "passed"
        if not self.tries:
            return "overdue" if self.due_at and self.due_at < timezone.now() else "not_started"
        if self.tries[-1].score is None:
            return "in_progress" if isinstance(self.work, Quiz) else "waiting"
        return "not_passed"

    @property
    def label(self) -> str:
        return {
            "not_started": _("Not started"),
            "in_progress": _("In progress"),
            "overdue": _("Overdue"),
            "waiting": _("Waiting for a mark"),
            "passed": _("Passed"),
            "not_passed": _("Not passed"),
        }[self.state]


@dataclass(frozen=True)
class Report:
    """One student's grades in one course, in the order of its lessons."""

    student: User
    course: Course
    grades: list[Grade]

    @property
    def average(self) -> Decimal | None:
        """The mean percentage of what has been marked, each piece counting alike."""
        marked = [percent for grade in self.grades if (percent := grade.percent) is not None]
        return round_half_up(sum(marked, Decimal(0)) / len(marked), 1) if marked else None

    @property
    def passed(self) -> int:
        return sum(grade.state == "passed" for grade in self.grades)


def grades_of(student: User) -> list[Report]:
    """A report for each of the student's courses that sets work. The caller checks permission."""
    courses = Course.objects.published().filter(pk__in=student.enrollments.kept().values("course"))
    by_course = defaultdict(list)
    for grade in grades_in(work_in(courses), [student])[student.pk]:
        by_course[grade.work.lesson.course].append(grade)
    return sorted(
        (Report(student, *pair) for pair in by_course.items()), key=lambda report: sort_key(report.course.title)
    )


def work_in(courses: QuerySet[Course] | Collection[Course]) -> list[Work]:
    """What students are shown, in the order of the lessons."""
    unread = ["lesson__content", "lesson__notes", "lesson__course__long_description", "lesson__course__search_text"]
    found: list[Work] = []
    for rows in (Quiz.objects.shown(), Assignment.objects.shown()):
        found += (
            rows.filter(lesson__course__in=courses).select_related("lesson__module", "lesson__course").defer(*unread)
        )
    return sorted(found, key=lambda work: [(part.order, part.created_at) for part in (work.lesson.module, work.lesson)])


def grades_in(works: Sequence[Work], students: Sequence[User]) -> dict[int, list[Grade]]:
    """Each student's grade in each piece of work, by the student's id, in three queries."""
    by_id = {work.pk: work for work in works}
    tries: dict[tuple[int, UUID], list[Try]] = defaultdict(list)
    for attempt in Attempt.objects.filter(student__in=students, quiz__in=by_id):
        tries[attempt.student_id, attempt.quiz_id].append(attempt)
    handed_in = Submission.objects.filter(student__in=students, assignment__in=by_id).with_enrolled_at()
    for submission in handed_in.defer("text", "feedback"):
        Submission.assignment.field.set_cached_value(submission, by_id[submission.assignment_id])
        tries[submission.student_id, submission.assignment_id].append(submission)
    since = _first_enrolled(works, students)
    return {
        pk: [Grade(work, tries[pk, work.pk], since.get((pk, work.lesson.course_id))) for work in works]
        for pk in (student.pk for student in students)
    }


def grade_in(assignment: Assignment, student: User) -> Grade:
    """One student's grade in one assignment, with the text of their submissions and the feedback."""
    tries = list(assignment.submissions.filter(student=student).with_enrolled_at().select_related("marked_by"))
    return Grade(assignment, tries, min(_first_enrolled([assignment], [student]).values(), default=None))


def _first_enrolled(works: Sequence[Work], students: Sequence[User]) -> dict[tuple[int, UUID], datetime]:
    """First enrolment times, by student and course. Only due dates need them, so without one there is no query."""
    dated = {work.lesson.course_id for work in works if isinstance(work, Assignment) and work.due_at}
    rows = Enrollment.objects.filter(user__in=students, course__in=dated).order_by().values_list("user", "course")
    return {(user, course): first for user, course, first in rows.annotate(first=Min("created_at"))}


def students_in(course: Course, batch: Batch | None = None, *, viewer: User) -> QuerySet[User]:
    """The rows of a gradebook, as far as the viewer may see them."""
    enrolled = enrollments_overseen_by(viewer).filter(course=course, withdrawn_at=None)
    students = User.objects.filter(pk__in=enrolled.values("user")).order_by(alphabetical("name"), "pk")
    return students.filter(pk__in=batch.seats.open().values("student")) if batch else students


def reports_for(course: Course, works: Sequence[Work], students: Sequence[User]) -> list[Report]:
    grades = grades_in(works, students)
    return [Report(student, course, grades[student.pk]) for student in students]


def spreadsheet(works: Sequence[Work], reports: Sequence[Report]) -> tuple[list[str], list[list[object]]]:
    """Headers and rows. Each piece of work has a column of percentages, and one of words."""
    headers = [_("Student"), _("Email"), _("Student id")]
    for work in works:
        headers += [f"{work.title} (%)", _("%(title)s (status)") % {"title": work.title}]
    rows: list[list[object]] = []
    for report in reports:
        row: list[object] = [report.student.name, report.student.email, report.student.card_id]
        for grade in report.grades:
            row += [grade.percent, _("%(status)s, late") % {"status": grade.label} if grade.is_late else grade.label]
        rows.append([*row, report.passed, report.average])
    return [*headers, _("Passed"), _("Average (%)")], rows

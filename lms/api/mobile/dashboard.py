"""The app's first screen, in one reply."""

from decimal import Decimal
from typing import TypedDict

from django.db.models import Sum
from rest_framework.request import Request

from core.numbers import percent, round_half_up
from courses.models import LessonProgress
from courses.models.progress import lessons_completed
from courses.progress.summaries import studies_of
from lms.api.mobile.courses import CourseName, course_name
from lms.api.mobile.enrollments import EnrollmentRow, enrollment_row
from lms.api.mobile.envelope import MAX_PER_PAGE, MobileView, Reply, moment, ok
from lms.api.mobile.lessons import ProgressFacts, progress_facts
from lms.api.mobile.payments import PaymentRow, payment_row, payments_of
from lms.api.views import operation
from payments.models import PaymentStatus

RECENT = 5


class Stats(TypedDict):
    active_courses: int
    completed_lessons: int
    completion_rate: int
    learning_hours: float


class LessonName(TypedDict):
    id: str
    title: str


class Activity(ProgressFacts):
    lesson: LessonName
    course: CourseName
    updated_at: str | None


class Dashboard(TypedDict):
    stats: Stats
    enrollments: list[EnrollmentRow]
    recent_progress: list[Activity]
    pending_payments: list[PaymentRow]


class DashboardView(MobileView):
    section = "Dashboard"

    @operation("Read my dashboard")
    def get(self, request: Request) -> Reply[Dashboard]:
        """`completion_rate` is over the lessons of active courses. Lessons and hours count everything ever studied."""
        studies = studies_of(self.user)
        figures = [study.progress for study in studies]
        totals = self.user.progress.aggregate(done=lessons_completed(), seconds=Sum("watched_seconds", default=0))
        recent = self.user.progress.filter(course__is_published=True).select_related("lesson", "course")
        recent = recent.defer("lesson__content", "course__long_description").order_by("-updated_at", "-pk")
        pending = payments_of(self.user).filter(status=PaymentStatus.PENDING)
        stats: Stats = {
            "active_courses": len(studies),
            "completed_lessons": totals["done"],
            "completion_rate": int(percent(sum(one.completed for one in figures), sum(one.total for one in figures))),
            "learning_hours": float(round_half_up(Decimal(totals["seconds"]) / 3600, 1)),
        }
        return ok(
            {
                "stats": stats,
                "enrollments": [enrollment_row(study) for study in studies[:MAX_PER_PAGE]],
                "recent_progress": [_activity(row) for row in recent[:RECENT]],
                "pending_payments": [payment_row(payment) for payment in pending[:MAX_PER_PAGE]],
            }
        )


def _activity(row: LessonProgress) -> Activity:
    return {
        **progress_facts(row),
        "lesson": {"id": str(row.lesson_id), "title": row.lesson.title},
        "course": course_name(row.course),
        "updated_at": moment(row.updated_at),
    }

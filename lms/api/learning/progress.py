"""The three ways in which this contract reports progress, and a course's breakdown."""

from typing import Any, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from courses.errors import NotEnrolled
from courses.outline import outline_of
from courses.progress.lessons import lesson_states
from courses.progress.recording import record_progress
from courses.progress.summaries import CourseProgress, progress_in, summarise
from lms.api import fields
from lms.api.content import published_course, published_lesson
from lms.api.learning.envelope import Wrapped, WrappedView, wrap
from lms.api.learning.lessons import LessonProgressFacts, Titled
from lms.api.views import operation
from lms.api.wire import iso, number


class DatedProgress(LessonProgressFacts):
    completedAt: str | None


class Reported(TypedDict):
    progress: DatedProgress


class Completion(TypedDict):
    isCompleted: bool
    completedAt: str | None


class Watching(Completion):
    watchedSeconds: int


class Watched(TypedDict):
    progress: Watching


class ProgressFacts(TypedDict):
    status: str
    progressPercentage: int
    completedLessons: int
    totalLessons: int


class Completed(TypedDict):
    progress: Completion
    courseProgress: ProgressFacts


class Totals(TypedDict):
    totalLessons: int
    completedLessons: int
    percentComplete: float


class LessonBreakdown(LessonProgressFacts):
    lessonId: str
    title: str
    type: str


class ModuleBreakdown(Titled):
    lessons: list[LessonBreakdown]


class Breakdown(TypedDict):
    courseProgress: Totals
    modules: list[ModuleBreakdown]


class ProgressBody(serializers.Serializer):
    completed = fields.Boolean(required=False)
    watchedSeconds = fields.Integer(source="watched_seconds", required=False)


class CompleteBody(serializers.Serializer):
    courseId = fields.Text(source="slug", help_text="The course's slug.")


class WatchBody(CompleteBody):
    watchedSeconds = fields.Integer(source="watched_seconds", default=0)


class ProgressView(WrappedView):
    section = "Progress"


class ReportView(ProgressView):
    @operation("Report progress in a lesson", body=ProgressBody, raises=[NotEnrolled])
    def post(self, request: Request, slug: str, lesson_id: str, body: dict[str, Any]) -> Wrapped[Reported]:
        """Watched time never goes down, and a completed lesson stays completed."""
        state = record_progress(self.user, published_lesson(lesson_id, slug), **body)
        progress: DatedProgress = {
            "completed": state.is_completed,
            "completedAt": iso(state.completed_at),
            "watchedSeconds": state.watched_seconds,
        }
        return wrap({"progress": progress})


class WatchView(ProgressView):
    @operation("Report watched time", body=WatchBody, raises=[NotEnrolled])
    def put(self, request: Request, lesson_id: str, body: dict[str, Any]) -> Wrapped[Watched]:
        lesson = published_lesson(lesson_id, body["slug"])
        state = record_progress(self.user, lesson, watched_seconds=body["watched_seconds"])
        progress: Watching = {
            "isCompleted": state.is_completed,
            "watchedSeconds": state.watched_seconds,
            "completedAt": iso(state.completed_at),
        }
        return wrap({"progress": progress})


class CompleteView(ProgressView):
    @operation("Complete a lesson", body=CompleteBody, raises=[NotEnrolled])
    def post(self, request: Request, lesson_id: str, body: dict[str, Any]) -> Wrapped[Completed]:
        lesson = published_lesson(lesson_id, body["slug"])
        state = record_progress(self.user, lesson, completed=True)
        return wrap(
            {
                "progress": {"isCompleted": state.is_completed, "completedAt": iso(state.completed_at)},
                "courseProgress": progress_facts(progress_in(self.user, lesson.course)),
            }
        )


class BreakdownView(ProgressView):
    @operation("Read progress in every lesson of a course")
    def get(self, request: Request, slug: str) -> Wrapped[Breakdown]:
        course = published_course(slug=slug)
        states = lesson_states(self.user, course)
        progress = summarise(course, states)
        modules: list[ModuleBreakdown] = [
            {
                "id": str(module.id),
                "title": module.title,
                "lessons": [
                    {
                        "lessonId": str(lesson.id),
                        "title": lesson.title,
                        "type": lesson.type.upper(),
                        "completed": (state := states.get(lesson.id)) is not None and state.is_completed,
                        "watchedSeconds": state.watched_seconds if state else 0,
                    }
                    for lesson in module.lessons
                ],
            }
            for module in outline_of(course).modules
        ]
        totals: Totals = {
            "totalLessons": progress.total,
            "completedLessons": progress.completed,
            "percentComplete": number(progress.percent_to(1)),
        }
        return wrap({"courseProgress": totals, "modules": modules})


def progress_facts(progress: CourseProgress) -> ProgressFacts:
    return {
        "status": progress.status,
        "progressPercentage": progress.percent,
        "completedLessons": progress.completed,
        "totalLessons": progress.total,
    }

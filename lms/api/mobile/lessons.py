"""Opening a lesson and reporting progress in it."""

from typing import Any, Literal, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from accounts.models import User
from courses.access.rules import require_lesson
from courses.errors import LessonNotFound, NotEnrolled
from courses.models import Lesson, LessonProgress
from courses.outline import outline_of
from courses.progress.lessons import progress_at
from courses.progress.recording import record_progress
from courses.progress.summaries import progress_in
from courses.video.bunny.addresses import guid_in
from courses.video.bunny.signing import embed_url
from lms.api import fields
from lms.api.authentication import PageOrTokenAuthentication
from lms.api.content import linked, published_lesson
from lms.api.contract import Wire
from lms.api.mobile.courses import Placed
from lms.api.mobile.envelope import MobileView, Reply, ok, two_places
from lms.api.views import operation


class ProgressFacts(TypedDict):
    watched_seconds: int
    last_position_seconds: int
    completed: bool
    watch_count: int


class LessonFacts(TypedDict):
    id: str
    title: str
    description: str | None
    content_type: str
    duration_seconds: int
    is_preview: bool
    video_url: str | None
    article_content: str | None


class FullLesson(LessonFacts):
    bunny_embed_url: str | None
    progress: ProgressFacts
    module: Placed


class Reported(TypedDict):
    is_completed: bool
    progress_percent: str


class Acknowledged(TypedDict):
    status: Literal["success"]
    is_completed: bool


class ProgressBody(serializers.Serializer):
    watched_seconds = fields.Integer(required=False, allow_null=True)
    last_position_seconds = fields.Integer(source="position_seconds", required=False, allow_null=True)
    duration_seconds = fields.Integer(required=False, allow_null=True, help_text="Not stored: staff set the length.")
    is_completed = fields.Boolean(source="completed", required=False, allow_null=True)
    started = fields.Boolean(required=False, allow_null=True, help_text="True adds one to `watch_count`.")


class LessonView(MobileView):
    section = "Lessons"

    @operation("Open a lesson", raises=[NotEnrolled], wording={LessonNotFound: Wire(code="LESSON_NOT_IN_COURSE")})
    def get(self, request: Request, slug: str, lesson_id: str) -> Reply[FullLesson]:
        """A preview lesson needs no enrolment. `bunny_embed_url` lasts 300 seconds: ask again for each viewing."""
        lesson = published_lesson(lesson_id, slug)
        require_lesson(self.user, lesson)
        index, module = outline_of(lesson.course).module_of(lesson)
        progress = progress_at(self.user, lesson)
        return ok(
            {
                **lesson_facts(lesson),
                "bunny_embed_url": embed_url(lesson.video_url),
                "progress": progress_facts(progress),
                "module": {"id": str(module.id), "title": module.title, "order_index": index},
            }
        )


class ProgressView(MobileView):
    section = "Lessons"

    @operation("Report progress in a lesson", body=ProgressBody, raises=[NotEnrolled])
    def post(self, request: Request, lesson_id: str, body: dict[str, Any]) -> Reply[Reported]:
        """Watched time never goes down, and a completed lesson stays so. `progress_percent` is the course's."""
        lesson = published_lesson(lesson_id)
        is_completed = _report(self.user, lesson, body)
        percent = progress_in(self.user, lesson.course).percent_to(2)
        return ok({"is_completed": is_completed, "progress_percent": two_places(percent)})


class WebProgressView(MobileView):
    section = "Web routes"
    authentication_classes = [PageOrTokenAuthentication]

    @operation("Report progress from a web page", body=ProgressBody, raises=[NotEnrolled])
    def post(self, request: Request, lesson_id: str, body: dict[str, Any]) -> Acknowledged:
        return {"status": "success", "is_completed": _report(self.user, published_lesson(lesson_id), body)}


def lesson_facts(lesson: Lesson) -> LessonFacts:
    return {
        "id": str(lesson.pk),
        "title": lesson.title,
        "description": linked(lesson.description),
        "content_type": lesson.type,
        "duration_seconds": lesson.duration,
        "is_preview": lesson.is_preview or lesson.is_free,
        "video_url": None if guid_in(lesson.video_url) else linked(lesson.video_url),
        "article_content": linked(lesson.content),
    }


def progress_facts(progress: LessonProgress) -> ProgressFacts:
    return {
        "watched_seconds": progress.watched_seconds,
        "last_position_seconds": progress.position_seconds,
        "completed": progress.is_completed,
        "watch_count": progress.watch_count,
    }


def _report(user: User, lesson: Lesson, body: dict[str, Any]) -> bool:
    given = {name: value for name, value in body.items() if value is not None and name != "duration_seconds"}
    return record_progress(user, lesson, **given).is_completed

"""Reading one lesson, with the way to the others."""

from typing import NotRequired, TypedDict

from rest_framework.request import Request

from core.errors import NotSignedIn
from core.memory import cache_in_memory
from core.numbers import minutes
from courses.access.rules import require_lesson
from courses.errors import NotEnrolled
from courses.models import Lesson
from courses.outline import OutlineLesson, OutlineModule, outline_of
from courses.video.bunny.addresses import guid_in
from courses.video.bunny.signing import embed_url
from lms.api.content import linked, published_lesson
from lms.api.learning.envelope import Wrapped, WrappedView, wrap
from lms.api.views import operation


class Resource(TypedDict):
    title: NotRequired[str]
    url: str


class LessonFacts(TypedDict):
    id: str
    moduleId: str
    title: str
    videoUrl: str | None
    content: str | None
    duration: int
    isFree: bool
    isPreview: bool
    notes: str | None
    resources: list[Resource] | None


class FullLesson(LessonFacts):
    type: str
    articleContent: str | None
    videoDurationMinutes: int
    courseId: str


class Titled(TypedDict):
    id: str
    title: str


class ModuleHeading(Titled):
    order: int


class CourseHeading(Titled):
    slug: str


class Neighbour(Titled):
    moduleId: str


class CurriculumLesson(Titled):
    type: str
    durationMinutes: int
    isPreview: bool
    completed: bool


class CurriculumModule(ModuleHeading):
    lessons: list[CurriculumLesson]


class LessonProgressFacts(TypedDict):
    completed: bool
    watchedSeconds: int


class Navigation(TypedDict):
    previousLesson: Neighbour | None
    nextLesson: Neighbour | None
    currentModule: Titled


class Player(TypedDict):
    lesson: FullLesson
    module: ModuleHeading
    course: CourseHeading
    curriculum: list[CurriculumModule]
    progress: LessonProgressFacts | None
    navigation: Navigation


class LessonView(WrappedView):
    section = "Lessons"

    @operation("Open a lesson", public=True, raises=[NotSignedIn, NotEnrolled])
    def get(self, request: Request, slug: str, lesson_id: str) -> Wrapped[Player]:
        """Anyone may open a free or preview lesson. `progress` is null for a visitor who is not signed in."""
        lesson = published_lesson(lesson_id, slug)
        access = require_lesson(request.user, lesson)
        course = lesson.course
        outline, states = outline_of(course), access.lesson_states
        _index, module = outline.module_of(lesson)
        before, after = outline.neighbours(lesson.pk)
        facts, state = lesson_facts(lesson), states.get(lesson.pk)
        done = {pk for pk, row in states.items() if row.is_completed}
        progress: LessonProgressFacts = {
            "completed": lesson.pk in done,
            "watchedSeconds": state.watched_seconds if state else 0,
        }
        return wrap(
            {
                "lesson": {
                    **facts,
                    "videoUrl": embed_url(lesson.video_url) if guid_in(lesson.video_url) else facts["videoUrl"],
                    "type": lesson.type,
                    "articleContent": facts["content"],
                    "videoDurationMinutes": minutes(lesson.duration),
                    "courseId": course.slug,
                },
                "module": module_heading(module),
                "course": {"id": course.slug, "title": course.title, "slug": course.slug},
                "curriculum": [
                    _curriculum(part, tuple(item.id in done for item in part.lessons)) for part in outline.modules
                ],
                "progress": progress if request.user.is_authenticated else None,
                "navigation": {
                    "previousLesson": _neighbour(before),
                    "nextLesson": _neighbour(after),
                    "currentModule": {"id": str(module.id), "title": module.title},
                },
            }
        )


def lesson_facts(lesson: Lesson) -> LessonFacts:
    return {
        "id": str(lesson.pk),
        "moduleId": str(lesson.module_id),
        "title": lesson.title,
        "videoUrl": linked(lesson.video_url),
        "content": linked(lesson.content),
        "duration": lesson.duration,
        "isFree": lesson.is_free,
        "isPreview": lesson.is_preview,
        "notes": linked(lesson.notes),
        "resources": lesson.resources and [{**link, "url": linked(link["url"])} for link in lesson.resources],
    }


def module_heading(module: OutlineModule) -> ModuleHeading:
    return {"id": str(module.id), "title": module.title, "order": module.order}


@cache_in_memory(megabytes=4)
def _curriculum(module: OutlineModule, done: tuple[bool, ...]) -> CurriculumModule:
    return {**module_heading(module), "lessons": list(map(_entry, module.lessons, done))}


def _entry(lesson: OutlineLesson, completed: bool) -> CurriculumLesson:
    return {
        "id": str(lesson.id),
        "title": lesson.title,
        "type": lesson.type,
        "durationMinutes": minutes(lesson.duration),
        "isPreview": lesson.is_preview,
        "completed": completed,
    }


def _neighbour(lesson: OutlineLesson | None) -> Neighbour | None:
    return {"id": str(lesson.id), "title": lesson.title, "moduleId": str(lesson.module_id)} if lesson else None

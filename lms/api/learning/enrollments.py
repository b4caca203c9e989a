"""The caller's own enrolments."""

from typing import Literal, TypedDict

from rest_framework.request import Request

from core.errors import NotFound
from core.numbers import minutes
from courses.access.enrollment import enroll
from courses.access.rules import access_to, open_courses
from courses.errors import AlreadyEnrolled, PaymentRequired
from courses.models import Ground
from courses.outline import OutlineLesson, outline_of
from courses.progress.lessons import LessonState, lesson_states
from courses.progress.summaries import Study, progress_in, studies_of, summarise
from lms.api.content import linked, published_course
from lms.api.learning.courses import category_name, summary
from lms.api.learning.envelope import Wrapped, WrappedView, wrap
from lms.api.learning.lessons import CourseHeading, ModuleHeading, Titled, module_heading
from lms.api.learning.progress import ProgressFacts, Watching, progress_facts
from lms.api.views import operation
from lms.api.wire import absolute, iso

AccessSource = Literal["INDIVIDUAL", "INSTITUTION"]


class OpenCourse(CourseHeading):
    description: str | None
    accessSource: AccessSource


class OpenCourses(TypedDict):
    courses: list[OpenCourse]


class StudyFacts(ProgressFacts):
    courseId: str
    title: str
    enrolledAt: str
    lastAccessedAt: str | None


class StudyCard(StudyFacts):
    slug: str
    description: str | None
    thumbnail: str | None
    category: str
    level: str
    accessSource: AccessSource


class Studies(TypedDict):
    enrollments: list[StudyCard]


class StudiedLesson(Titled, Watching):
    type: str
    durationMinutes: int


class StudiedModule(ModuleHeading):
    lessons: list[StudiedLesson]


class FullStudy(StudyFacts):
    modules: list[StudiedModule]


class NewEnrollment(TypedDict):
    courseId: str
    title: str
    status: str
    enrolledAt: str
    progressPercentage: int


class Enrolled(TypedDict):
    enrollment: NewEnrollment


class OpenCoursesView(WrappedView):
    section = "Enrolments"

    @operation("List my courses")
    def get(self, request: Request) -> Wrapped[OpenCourses]:
        """All that the caller can open, enrolled yet or not. Unlike in the catalogue, `id` is the course's UUID."""
        courses: list[OpenCourse] = [
            {
                "id": str(course.pk),
                "title": course.title,
                "slug": course.slug,
                "description": linked(course.description),
                "accessSource": _source(ground),
            }
            for course, ground in open_courses(self.user)
        ]
        return wrap({"courses": courses})


class EnrollmentsView(WrappedView):
    section = "Enrolments"

    @operation("List my enrolments, with progress")
    def get(self, request: Request) -> Wrapped[Studies]:
        return wrap({"enrollments": [_card(study) for study in studies_of(self.user)]})


class EnrollmentView(WrappedView):
    section = "Enrolments"

    @operation("Read one enrolment, lesson by lesson")
    def get(self, request: Request, slug: str) -> Wrapped[FullStudy]:
        course = published_course(slug=slug)
        if (enrollment := access_to(self.user, course).enrollment) is None:
            raise NotFound("Not enrolled in this course")
        states = lesson_states(self.user, course)
        modules: list[StudiedModule] = [
            {**module_heading(module), "lessons": [_lesson(lesson, states.get(lesson.id)) for lesson in module.lessons]}
            for module in outline_of(course).modules
        ]
        return wrap({**_facts(Study(enrollment, course, summarise(course, states))), "modules": modules})

    @operation("Enrol in a course", status=201, raises=[AlreadyEnrolled, PaymentRequired])
    def post(self, request: Request, slug: str) -> Wrapped[Enrolled]:
        """The course must be free, or one that the caller's pass or institution opens."""
        course = published_course(slug=slug)
        enrolled_at, progress = enroll(self.user, course).created_at, progress_in(self.user, course)
        enrollment: NewEnrollment = {
            "courseId": course.slug,
            "title": course.title,
            "status": progress.status,
            "enrolledAt": iso(enrolled_at),
            "progressPercentage": progress.percent,
        }
        return wrap({"enrollment": enrollment})


def _source(ground: str) -> AccessSource:
    return "INSTITUTION" if ground == Ground.INSTITUTION else "INDIVIDUAL"


def _facts(study: Study) -> StudyFacts:
    return {
        "courseId": study.course.slug,
        "title": study.course.title,
        **progress_facts(study.progress),
        "enrolledAt": iso(study.enrollment.created_at),
        "lastAccessedAt": iso(study.progress.last_active_at),
    }


def _card(study: Study) -> StudyCard:
    course = study.course
    return {
        **_facts(study),
        "slug": course.slug,
        "description": summary(course),
        "thumbnail": absolute(course.cover_url),
        "category": category_name(course),
        "level": course.level,
        "accessSource": _source(study.enrollment.ground),
    }


def _lesson(lesson: OutlineLesson, state: LessonState | None) -> StudiedLesson:
    return {
        "id": str(lesson.id),
        "title": lesson.title,
        "type": lesson.type,
        "durationMinutes": minutes(lesson.duration),
        "isCompleted": bool(state and state.is_completed),
        "watchedSeconds": state.watched_seconds if state else 0,
        "completedAt": iso(state.completed_at) if state else None,
    }

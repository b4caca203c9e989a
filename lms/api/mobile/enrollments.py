"""The caller's own enrolments."""

from typing import Any, Literal, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from core.errors import Invalid
from courses.access.enrollment import enroll
from courses.errors import AlreadyEnrolled, CourseNotFound
from courses.progress.summaries import Study, progress_in, studies_of
from lms.api import fields
from lms.api.content import published_course
from lms.api.mobile.courses import CourseName, course_name
from lms.api.mobile.envelope import MobileView, Paged, PageQuery, Reply, moment, ok, paged, two_places
from lms.api.views import operation


class EnrollmentRow(TypedDict):
    id: str
    course: CourseName
    status: Literal["active"]
    progress_percent: str
    enrolled_at: str | None
    expires_at: str | None


class Enrolled(TypedDict):
    enrollment: EnrollmentRow


class CourseChoice(serializers.Serializer):
    course_id = fields.Id(source="course")


class EnrollmentsView(MobileView):
    section = "Enrolments"

    @operation("List my active enrolments", query=PageQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[EnrollmentRow]:
        return paged(studies_of(self.user), query, enrollment_row)


class FreeEnrollmentView(MobileView):
    section = "Enrolments"

    @operation("Enrol in a free course", body=CourseChoice, status=201, raises=[CourseNotFound, AlreadyEnrolled])
    def post(self, request: Request, body: dict[str, Any]) -> Reply[Enrolled]:
        course = published_course(pk=body["course"])
        if not course.is_free:
            raise Invalid("This course is not free.", "course")
        study = Study(enroll(self.user, course), course, progress_in(self.user, course))
        return ok({"enrollment": enrollment_row(study)})


def enrollment_row(study: Study) -> EnrollmentRow:
    return {
        "id": str(study.enrollment.pk),
        "course": course_name(study.course),
        "status": "active",
        "progress_percent": two_places(study.progress.percent_to(2)),
        "enrolled_at": moment(study.enrollment.created_at),
        "expires_at": moment(study.enrollment.expires_at),
    }

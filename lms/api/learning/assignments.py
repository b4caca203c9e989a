"""The courses that an institution, or one of its batches, is given."""

from typing import Any, Literal, TypedDict
from uuid import UUID

from rest_framework import serializers
from rest_framework.request import Request

from core.errors import Forbidden
from core.lookups import fetch
from courses.access import assignments
from courses.errors import CourseNotFound
from courses.models import Course, CourseAssignment
from institutions.errors import BatchNotFound
from institutions.models import Batch, Institution
from institutions.permissions import institution_managed_by, require_any_admin
from lms.api import fields
from lms.api.learning.envelope import RawView
from lms.api.views import operation


class OfBatch(serializers.Serializer):
    batchId = fields.OptionalText(max_length=100, help_text="Leave out for the whole organization.")


class NewAssignment(OfBatch):
    courseId = fields.Text(max_length=100, help_text="The course's id or slug.")


class NamedCourse(TypedDict):
    id: UUID
    title: str
    slug: str


class NamedBatch(TypedDict):
    id: UUID
    name: str


class Assigned(TypedDict):
    id: UUID
    courseId: UUID
    course: NamedCourse


class ToOrganization(Assigned):
    organizationId: UUID


class ToBatch(Assigned):
    batchId: UUID
    batch: NamedBatch


class Assignments(TypedDict):
    organizationCourses: list[ToOrganization]
    batchCourses: list[ToBatch]


class Done(TypedDict):
    success: Literal[True]


class InstitutionView(RawView):
    section = "Institution courses"
    permit = require_any_admin


class AssignmentsView(InstitutionView):
    @operation("List the courses of an organization and its batches")
    def get(self, request: Request, org_id: str) -> Assignments:
        institution = institution_managed_by(self.user, org_id)
        rows = CourseAssignment.objects.filter(institution=institution, batch__deleted_at=None)
        rows = rows.select_related("course", "batch").order_by("created_at")
        return {
            "organizationCourses": [
                {**_assigned(row), "organizationId": institution.pk} for row in rows if row.batch is None
            ],
            "batchCourses": [
                {**_assigned(row), "batchId": row.batch.pk, "batch": {"id": row.batch.pk, "name": row.batch.name}}
                for row in rows
                if row.batch
            ],
        }

    @operation("Give a course to an organization or a batch", body=NewAssignment, status=201, raises=[Forbidden])
    def post(self, request: Request, org_id: str, body: dict[str, Any]) -> Done:
        """Its verified, active students are enrolled. Giving it again changes nothing."""
        institution = institution_managed_by(self.user, org_id)
        course = _course(Course.objects.visible_to(self.user), body["courseId"])
        assignments.assign_course(institution, course, _batch(institution, body), actor=self.user)
        return {"success": True}


class AssignmentView(InstitutionView):
    @operation("Take a course from an organization or a batch", query=OfBatch)
    def delete(self, request: Request, org_id: str, course_id: str, query: dict[str, Any]) -> Done:
        """Students who are already enrolled keep the course."""
        institution = institution_managed_by(self.user, org_id)
        course = _course(Course.objects.all(), course_id)
        assignments.unassign_course(institution, course, _batch(institution, query), actor=self.user)
        return {"success": True}


def _course(rows: Any, reference: str) -> Course:
    return rows.filter(slug=reference).first() or fetch(rows, CourseNotFound, pk=reference)


def _batch(institution: Institution, given: dict[str, Any]) -> Batch | None:
    if not given.get("batchId"):
        return None
    return fetch(Batch.objects.existing(), BatchNotFound, institution=institution, pk=given["batchId"])


def _assigned(row: CourseAssignment) -> Assigned:
    course = row.course
    return {
        "id": row.pk,
        "courseId": course.pk,
        "course": {"id": course.pk, "title": course.title, "slug": course.slug},
    }

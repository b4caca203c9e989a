"""Listing, counting, changing and deleting enrolments."""

from typing import Any, Literal, TypedDict
from uuid import UUID

from django.db.models import Count
from rest_framework import serializers
from rest_framework.request import Request

from core.lookups import fetch
from institutions.errors import WardNotFound
from institutions.models import WardEnrollment, WardStatus
from institutions.permissions import institution_managed_by, require_any_admin
from institutions.students import wards
from lms.api import fields
from lms.api.views import operation
from lms.api.ward.envelope import Given, Told, WardView
from lms.api.wire import iso, page_of

STATUSES = {status.name: status for status in WardStatus}


class Filters(serializers.Serializer):
    status = fields.Choice(STATUSES, required=False)
    academicYear = fields.Text(source="academic_year", required=False)
    gradeLevel = fields.Text(source="grade_level", required=False)
    page = fields.QueryNumber(required=False)
    limit = fields.QueryNumber(required=False, cut_to=1000)


class NewStatus(serializers.Serializer):
    status = fields.Choice(STATUSES)


class Listed(TypedDict):
    id: UUID
    organization_id: UUID
    student_id: UUID
    enrollment_status: str
    academic_year: str
    grade_level: str
    student_first_name: str
    student_last_name: str
    student_email: str | None
    guardian_first_name: str
    guardian_last_name: str
    guardian_email: str | None
    guardian_phone: str
    guardian_relation: str
    created_at: str
    studentName: str
    guardianName: str
    guardianEmail: str | None
    gradeLevel: str
    academicYear: str
    status: str
    enrollmentDate: str


class Listing(TypedDict):
    success: Literal[True]
    data: list[Listed]
    count: int


class Statistics(TypedDict):
    total: int
    byStatus: dict[str, int]
    byGradeLevel: dict[str, int]
    totalEnrollments: int
    activeEnrollments: int
    pendingEnrollments: int
    currentAcademicYear: str


class EnrollmentsView(WardView):
    section = "Enrolments"
    permit = require_any_admin

    def enrollment(self, enrollment_id: str) -> WardEnrollment:
        return fetch(WardEnrollment.objects.managed_by(self.user), WardNotFound, pk=enrollment_id)


class ListView(EnrollmentsView):
    @operation("List an institution's enrolments", query=Filters)
    def get(self, request: Request, org_id: str, query: dict[str, Any]) -> Listing:
        """Newest first, and complete unless `page` or `limit` is sent."""
        page, limit = query.pop("page", None), query.pop("limit", None)
        rows = institution_managed_by(self.user, org_id).ward_enrollments.existing().filter(**query)
        rows = rows.select_related("student", "guardianship__guardian").order_by("-created_at", "pk")
        data = [_listed(row) for row in (page_of(rows, page or 1, limit or 20).rows if page or limit else rows)]
        return {"success": True, "data": data, "count": len(data)}


class StatisticsView(EnrollmentsView):
    @operation("Count an institution's enrolments")
    def get(self, request: Request, org_id: str) -> Given[Statistics]:
        institution = institution_managed_by(self.user, org_id)
        rows = institution.ward_enrollments.existing()
        statuses = {status.upper(): count for status, count in rows.values_list("status").annotate(Count("pk"))}
        grades = dict(rows.values_list("grade_level").annotate(Count("pk")).order_by("grade_level"))
        total = sum(statuses.values())
        data: Statistics = {
            "total": total,
            "byStatus": statuses,
            "byGradeLevel": grades,
            "totalEnrollments": total,
            "activeEnrollments": statuses.get("ACTIVE", 0),
            "pendingEnrollments": statuses.get("PENDING", 0),
            "currentAcademicYear": institution.academic_year(),
        }
        return {"success": True, "data": data}


class StatusView(EnrollmentsView):
    @operation("Change an enrolment's status", body=NewStatus)
    def put(self, request: Request, enrollment_id: str, body: dict[str, Any]) -> Told:
        """The current year's enrolment gives the student's status. Leaving ends their seats and the courses."""
        wards.update_enrollment(self.enrollment(enrollment_id), body, actor=self.user)
        return {"success": True, "message": "Enrollment status updated successfully"}


class EnrollmentView(EnrollmentsView):
    @operation("Delete an enrolment")
    def delete(self, request: Request, enrollment_id: str) -> Told:
        """The child's account and progress stay, and are theirs again if they are enrolled anew."""
        wards.delete_enrollment(self.enrollment(enrollment_id), actor=self.user)
        return {"success": True, "message": "Enrollment deleted successfully"}


def _listed(row: WardEnrollment) -> Listed:
    student, link = row.student, row.guardianship
    return {
        "id": row.pk,
        "organization_id": row.institution_id,
        "student_id": student.uuid,
        "enrollment_status": row.status.upper(),
        "academic_year": row.academic_year,
        "grade_level": row.grade_level,
        "student_first_name": student.first_name,
        "student_last_name": student.last_name,
        "student_email": student.email,
        "guardian_first_name": link.first_name,
        "guardian_last_name": link.last_name,
        "guardian_email": link.guardian.email,
        "guardian_phone": link.phone,
        "guardian_relation": link.relation.title(),
        "created_at": iso(row.created_at),
        "studentName": student.name,
        "guardianName": link.name,
        "guardianEmail": link.guardian.email,
        "gradeLevel": row.grade_level,
        "academicYear": row.academic_year,
        "status": row.status.upper(),
        "enrollmentDate": iso(row.created_at),
    }

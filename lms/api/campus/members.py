"""An admin's students and lecturers, and the figures about them."""

from collections import Counter
from collections.abc import Callable
from typing import Any, Literal, TypedDict
from uuid import UUID

from django.db import transaction
from django.db.models import Count
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from accounts.errors import EmailTaken, UserNotFound
from accounts.models import User
from core.chunks import in_chunks
from core.errors import Forbidden
from core.locks import lock
from core.lookups import fetch
from institutions.errors import InstitutionNotFound
from institutions.members import invitations, people
from institutions.models import MemberRole, Membership
from institutions.models.memberships import HONORIFICS
from institutions.permissions import institution_managed_by, is_any_admin
from lms.api import fields
from lms.api.campus.envelope import CampusView, Message
from lms.api.campus.people import MEMBER_ROLES, Name, UserType, names
from lms.api.streaming import whole_list
from lms.api.views import operation, said
from lms.api.wire import iso, page_of

PAGE_SIZE, MAX_PAGE_SIZE = 20, 100


class Scope(serializers.Serializer):
    organizationId = fields.Id(required=False, help_text="By default, the caller's own institution.")


class Listing(Scope):
    page = serializers.IntegerField(min_value=1, max_value=fields.MAX_INTEGER, required=False)
    limit = serializers.IntegerField(min_value=1, required=False, help_text=f"More than {MAX_PAGE_SIZE} is cut.")


class NewMember(Scope):
    firstName = Name()
    lastName = Name()
    email = fields.Email()
    department = fields.Text(max_length=200)


class NewStudent(NewMember):
    year = fields.Text(max_length=100)


class NewLecturer(NewMember):
    title = fields.Choice(HONORIFICS, source="honorific", required=False)
    role = fields.Choice(HONORIFICS, source="honorific", required=False, help_text="Required unless `title` is sent.")
    specialization = fields.OptionalText(max_length=200)

    def to_internal_value(self, data: Any) -> Any:
        is_titled = isinstance(data, dict) and "title" in data and "role" not in data
        del self.fields["role" if is_titled else "title"]
        self.fields["title" if is_titled else "role"].required = True
        return super().to_internal_value(data)


class Member(TypedDict):
    id: UUID
    email: str | None
    firstName: str
    lastName: str
    department: str
    status: Literal["active", "pending", "suspended"]
    emailVerified: bool
    createdAt: str


class Student(Member):
    studentId: str | None
    year: str


class Lecturer(Member):
    lecturerId: str | None
    role: str
    title: str
    specialization: str


class InvitedStudent(Student):
    defaultPassword: str


class InvitedLecturer(Lecturer):
    defaultPassword: str


class StudentCreated(Message):
    student: InvitedStudent


class LecturerCreated(Message):
    lecturer: InvitedLecturer


class Students(TypedDict):
    students: list[Student]
    total: int


class Lecturers(TypedDict):
    lecturers: list[Lecturer]
    total: int


class ByType(TypedDict):
    total: int
    students: int
    lecturers: int
    admins: int


class ByStatus(TypedDict):
    active: int
    pending: int
    suspended: int


class Figures(TypedDict):
    users: ByType
    status: ByStatus


class Statistics(TypedDict):
    stats: Figures
    generatedAt: str


def admins_only(user: User) -> None:
    if not is_any_admin(user):
        raise Forbidden("Access denied. Admin privileges required.")


class AdminView(CampusView):
    section = "Students and lecturers"
    permit = admins_only

    def members(self, scope: dict[str, Any]) -> Any:
        return institution_managed_by(self.user, scope.get("organizationId")).memberships.current().with_state()

    def listed(self, user_type: UserType, query: dict[str, Any], name: str, shape: Callable[[Any], Any]) -> Any:
        rows = self.members(query).filter(role__in=MEMBER_ROLES[user_type])
        rows = rows.select_related("user").order_by("-created_at", "pk")
        if "page" not in query and "limit" not in query:
            return whole_list(in_chunks(rows), shape, lambda shown, total: {name: shown, "total": total})
        page = page_of(rows, query.get("page", 1), min(query.get("limit", PAGE_SIZE), MAX_PAGE_SIZE))
        return {name: [shape(row) for row in page.rows], "total": page.total}

    def invite(self, role: MemberRole, body: dict[str, Any]) -> tuple[Membership, str]:
        institution = institution_managed_by(self.user, body.pop("organizationId", None))
        name = names(body.pop("firstName"), body.pop("lastName"))
        membership, password = invitations.invite_member(institution, role, actor=self.user, **name, **body)
        return Membership.objects.with_state().select_related("user").get(pk=membership.pk), password

    @transaction.atomic
    def remove(self, user_type: UserType, user_id: str, scope: dict[str, Any]) -> None:
        rows = self.members(scope).filter(role__in=MEMBER_ROLES[user_type])
        # Looked up again under the lock, so that the second of two requests at once is a 404 too.
        user = lock(fetch(rows, UserNotFound, user__uuid=user_id).user)
        people.delete_account(user, actor=self.user, membership=fetch(rows, UserNotFound, user=user))


class StudentsView(AdminView):
    @operation("List the students", query=Listing, raises=[InstitutionNotFound])
    def get(self, request: Request, query: dict[str, Any]) -> Students:
        return self.listed("student", query, "students", _student)

    @operation("Make a student's account", body=NewStudent, status=201, raises=[EmailTaken, InstitutionNotFound])
    def post(self, request: Request, body: dict[str, Any]) -> StudentCreated:
        """It is pending until the mailed link is opened. `defaultPassword` is random, and must be changed."""
        membership, password = self.invite(MemberRole.STUDENT, body)
        return {
            "message": "Student account created successfully. Activation email sent.",
            "student": {**_student(membership), "defaultPassword": password},
        }


class StudentView(AdminView):
    @operation(
        "Delete a student",
        query=Scope,
        raises=[UserNotFound, InstitutionNotFound],
        wording={UserNotFound: said("Student not found")},
    )
    def delete(self, request: Request, user_id: str, query: dict[str, Any]) -> Message:
        """Their history is kept. An account that is not the institution's alone only loses its membership."""
        self.remove("student", user_id, query)
        return {"message": "Student deleted successfully"}


class LecturersView(AdminView):
    @operation("List the lecturers", query=Listing, raises=[InstitutionNotFound])
    def get(self, request: Request, query: dict[str, Any]) -> Lecturers:
        return self.listed("lecturer", query, "lecturers", _lecturer)

    @operation("Make a lecturer's account", body=NewLecturer, status=201, raises=[EmailTaken, InstitutionNotFound])
    def post(self, request: Request, body: dict[str, Any]) -> LecturerCreated:
        """It is pending until the mailed link is opened. `defaultPassword` is random, and must be changed."""
        membership, password = self.invite(MemberRole.TEACHER, body)
        return {
            "message": "Lecturer account created successfully. Activation email sent.",
            "lecturer": {**_lecturer(membership), "defaultPassword": password},
        }


class LecturerView(AdminView):
    @operation(
        "Delete a lecturer",
        query=Scope,
        raises=[UserNotFound, InstitutionNotFound],
        wording={UserNotFound: said("Lecturer not found")},
    )
    def delete(self, request: Request, user_id: str, query: dict[str, Any]) -> Message:
        """Their history is kept. An account that is not the institution's alone only loses its membership."""
        self.remove("lecturer", user_id, query)
        return {"message": "Lecturer deleted successfully"}


class StatisticsView(AdminView):
    @operation("Count the institution's people", query=Scope, raises=[InstitutionNotFound])
    def get(self, request: Request, query: dict[str, Any]) -> Statistics:
        roles, states = Counter[str](), Counter[str]()
        for role, state, count in self.members(query).values_list("role", "state").annotate(Count("pk")):
            roles[role] += count
            states[state] += count
        types = {user_type: sum(roles[role] for role in held) for user_type, held in MEMBER_ROLES.items()}
        return {
            "stats": {
                "users": {
                    "total": roles.total(),
                    "students": types["student"],
                    "lecturers": types["lecturer"],
                    "admins": types["admin"],
                },
                "status": {"active": states["active"], "pending": states["pending"], "suspended": states["suspended"]},
            },
            "generatedAt": iso(timezone.now()),
        }


def _member(membership: Any) -> Member:
    user = membership.user
    return {
        "id": user.uuid,
        "email": user.email,
        "firstName": user.first_name,
        "lastName": user.last_name,
        "department": membership.department,
        "status": membership.state,
        "emailVerified": user.is_verified,
        "createdAt": iso(membership.created_at),
    }


def _student(membership: Membership) -> Student:
    return {**_member(membership), "studentId": membership.user.card_id, "year": membership.year}


def _lecturer(membership: Membership) -> Lecturer:
    return {
        **_member(membership),
        "lecturerId": membership.user.card_id,
        "role": membership.honorific,
        "title": membership.honorific,
        "specialization": membership.specialization,
    }

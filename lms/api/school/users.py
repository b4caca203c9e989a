"""People, for admins."""

from typing import Any, TypedDict
from uuid import UUID

from django.db.models import QuerySet
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from accounts.errors import EmailTaken, LastPlatformAdmin, UserNotFound
from accounts.models import Status, User
from core.lookups import fetch
from institutions import seats
from institutions.errors import AlreadySeated, BatchFull, NotOnYourself, NotYours
from institutions.members import directory, people
from institutions.models import Institution, MemberRole, Membership
from institutions.permissions import require_any_admin
from lms.api import fields
from lms.api.school.auth import NewAccount
from lms.api.school.envelope import AdminQuery, ForInstitution, Paged, SchoolView, Success, matching, paged, success
from lms.api.school.roles import MEMBER_ROLES, PERMISSIONS, ROLE_NAMES, RoleDetails, RoleName, role_details
from lms.api.school.shapes import Contact, Enrollment, FullBatch, contact, enrollment, full_batch, listed
from lms.api.school.values import Word
from lms.api.views import operation
from lms.api.wire import iso
from scheduling import guests
from scheduling.errors import NotAGuest
from scheduling.models import Timetable

LOCKOUTS = [NotOnYourself, LastPlatformAdmin]


class UserFilters(AdminQuery):
    role = Word(MEMBER_ROLES, source="listed_role")
    status = Word(Status.names, source="listed_status")
    search = fields.Text(required=False, max_length=255, help_text="Words of the name or email.")


class NewUser(NewAccount, ForInstitution):
    roleName = fields.Choice(MEMBER_ROLES, source="role")


class UserChanges(Serializer):
    name = fields.Text(max_length=255, required=False)
    email = fields.Email(required=False)
    mobile = fields.OptionalText(source="phone", max_length=30)


class NewRole(ForInstitution):
    roleId = fields.Choice(MEMBER_ROLES, required=False, help_text="A role's id is its name.")
    roleName = fields.Choice(MEMBER_ROLES, required=False)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        roles = {values.pop(name) for name in ("roleId", "roleName") if name in values}
        if len(roles) != 1:
            raise ValidationError("Provide either roleId or roleName")
        return {**values, "role": roles.pop()}


class NewStatus(ForInstitution):
    status = fields.Choice({status.name: status for status in Status if status != Status.PENDING})


class Approval(ForInstitution):
    batchId = fields.Id(source="batch", required=False, allow_null=True)


class Assignment(Serializer):
    batchId = fields.Id(source="batch")


class Person(Contact):
    mobile: str
    role: RoleDetails
    status: str
    createdAt: str


class PersonInFull(Person):
    batches: list[FullBatch]


class RoleHolder(Contact):
    role: RoleName
    permissions: list[str]


class Approved(TypedDict):
    user: Person
    enrollment: Enrollment | None


class UserBase(SchoolView):
    section = "Users"
    permit = require_any_admin

    def people(self, values: dict[str, Any]) -> QuerySet[Any]:
        if self.user.is_platform_admin and "institution" not in values:
            return directory.everyone()
        return directory.members_of(list(self.managed(values)))

    def person(self, user_id: UUID | str, values: dict[str, Any] | None = None) -> Any:
        return fetch(self.people(values or {}), UserNotFound, uuid=user_id)

    def memberships(self, user: User, values: dict[str, Any]) -> QuerySet[Membership]:
        """The caller acts on the first of these."""
        return user.memberships.current().filter(institution__in=self.managed(values)).order_by("created_at")


class UsersView(UserBase):
    @operation("List people", query=UserFilters)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Person]:
        """Newest first. An institution's admin sees its members, each with the role and status that they have there."""
        rows: Any = matching(self.people(query), query, "listed_role", "listed_status")
        return paged(rows.search(query.get("search", "")).order_by("-created_at", "-pk"), query, _person)

    @operation("Make an account", body=NewUser, status=201, raises=[EmailTaken])
    def post(self, request: Request, body: dict[str, Any]) -> Success[Person]:
        """It can sign in at once. ADMIN makes an admin of the institution, never of the platform."""
        institution = self.acting_for(body)
        body.pop("institution", None)
        membership = people.create_member(institution, **body, actor=self.user)
        return success(_person(self.person(membership.user.uuid)), "User created successfully")


class UserView(UserBase):
    @operation("Get a person and their batches")
    def get(self, request: Request, user_id: str) -> Success[PersonInFull]:
        user = self.person(user_id)
        seated = Timetable.objects.managed_by(self.user).filter(batch__in=user.seats.open().values("batch"))
        person: PersonInFull = {**_person(user), "batches": [full_batch(batch) for batch in listed(seated)]}
        return success(person)

    @operation("Change a person's details", body=UserChanges, raises=[NotYours, EmailTaken])
    def patch(self, request: Request, user_id: str, body: dict[str, Any]) -> Success[Person]:
        """An institution's admin may do this only for an account that is their institution's alone."""
        user = people.update_account(self.person(user_id), body, actor=self.user)
        return success(_person(user), "User updated successfully")

    @operation("Delete a person", raises=LOCKOUTS)
    def delete(self, request: Request, user_id: str) -> Success[None]:
        """Their history is kept. An account that is not the institution's alone only loses its membership."""
        user = self.person(user_id)
        people.delete_account(user, actor=self.user, membership=self.memberships(user, {}).first())
        return success(None, "User deleted successfully")


class RoleView(UserBase):
    @operation("Change a person's role", body=NewRole, raises=LOCKOUTS)
    def put(self, request: Request, user_id: str, body: dict[str, Any]) -> Success[RoleHolder]:
        """Signs them out. Someone who is in no institution joins the home one."""
        user = self.person(user_id, body)
        membership = self.memberships(user, body).first()
        institution = membership.institution if membership else Institution.objects.home()
        people.assign_role(user, institution, body["role"], actor=self.user)
        role = ROLE_NAMES[body["role"]]
        holder: RoleHolder = {**contact(user), "role": role, "permissions": PERMISSIONS[role]}
        return success(holder, f"Role updated to {role}. User must re-login.")


class StatusView(UserBase):
    @operation("Change a person's status", body=NewStatus, raises=LOCKOUTS)
    def put(self, request: Request, user_id: str, body: dict[str, Any]) -> Success[Person]:
        """For an account that is not the institution's alone, this switches the membership: ACTIVE or INACTIVE."""
        user = fetch(rows := self.people(body), UserNotFound, uuid=user_id)
        people.change_status(user, body["status"], actor=self.user, membership=self.memberships(user, body).first())
        person = _person(rows.get(pk=user.pk))
        return success(person, f"Status updated to {person['status']}")


class ApproveView(UserBase):
    @operation("Make a guest a student", body=Approval, raises=[NotAGuest, BatchFull])
    def post(self, request: Request, user_id: str, body: dict[str, Any]) -> Success[Approved]:
        """They must sign in again. If the batch is full, they stay a guest."""
        user = self.person(user_id, body)
        batch = self.batch(body["batch"]) if body.get("batch") else None
        if not (membership := self.memberships(user, body).filter(role=MemberRole.GUEST).first()):
            raise NotAGuest
        seat = guests.approve_guest(membership, batch, actor=self.user)
        person = _person(self.person(user_id, body))
        approved: Approved = {"user": person, "enrollment": enrollment(seat) if seat else None}
        return success(approved, "Guest approved and upgraded to STUDENT")


class AssignView(UserBase):
    @operation("Seat a student", body=Assignment, status=201, raises=[BatchFull, AlreadySeated])
    def post(self, request: Request, user_id: str, body: dict[str, Any]) -> Success[Enrollment]:
        student = self.person(user_id)
        seat = seats.take_seat(self.batch(body["batch"]), student, actor=self.user)
        return success(enrollment(seat), "Student assigned to batch")


def _person(user: Any) -> Person:
    return {
        **contact(user),
        "mobile": user.phone,
        "role": role_details(user.listed_role),
        "status": user.listed_status.upper(),
        "createdAt": iso(user.created_at),
    }

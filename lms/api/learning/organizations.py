"""A platform admin's routes for institutions, which this contract calls organizations."""

from typing import Any, Literal, TypedDict
from uuid import UUID

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request

from accounts.errors import EmailTaken
from accounts.permissions import require_platform_admin
from core.lookups import count_of, fetch
from institutions import lifecycle
from institutions.errors import InstitutionNotFound, SlugTaken
from institutions.members import admins
from institutions.models import Institution, Membership, Plan, StudentRecord
from lms.api import fields
from lms.api.learning.admin_courses import Slug
from lms.api.learning.envelope import RawView
from lms.api.views import operation
from lms.api.wire import iso


class NewOrganization(serializers.Serializer):
    name = fields.Text(max_length=200)
    slug = Slug()
    emailDomains = serializers.ListField(child=fields.Text(), min_length=1, source="domains")
    contractStart = fields.Moment(source="contract_start", required=False, allow_null=True)
    contractEnd = fields.Moment(source="contract_end", required=False, allow_null=True)


class OrganizationChanges(fields.Partial, NewOrganization):
    isActive = fields.Boolean(source="is_active", required=False)


class NewOrganizationAdmin(serializers.Serializer):
    name = fields.Text(max_length=255)
    email = fields.Email()
    password = fields.NewPassword(required=False, allow_null=True, allow_blank=True)


class Organization(TypedDict):
    id: UUID
    name: str
    slug: str
    emailDomains: list[str]
    isActive: bool
    contractStart: str | None
    contractEnd: str | None
    createdAt: str
    updatedAt: str


class Counts(TypedDict):
    members: int
    studentRecords: int


class DetailCounts(Counts):
    courseAccess: int


class Listed(Organization):
    _count: Counts


class ListedBatch(TypedDict):
    id: UUID
    name: str
    isActive: bool


class Detailed(Organization):
    batches: list[ListedBatch]
    _count: DetailCounts


class Organizations(TypedDict):
    organizations: list[Listed]


class Saved(TypedDict):
    organization: Organization


class Found(TypedDict):
    organization: Detailed


class Member(TypedDict):
    id: UUID
    userId: UUID
    organizationId: UUID
    role: Literal["ADMIN"]
    isVerified: bool


class AdminAdded(TypedDict):
    member: Member
    userId: UUID


class PlatformView(RawView):
    section = "Organizations"
    permit = require_platform_admin


class OrganizationsView(PlatformView):
    @operation("List organizations, with counts")
    def get(self, request: Request) -> Organizations:
        rows = _counted().order_by("-created_at")
        return {"organizations": [{**_organization(row), "_count": _counts(row)} for row in rows]}

    @operation("Create an organization", body=NewOrganization, status=201, raises=[SlugTaken])
    def post(self, request: Request, body: dict[str, Any]) -> Saved:
        """Its verified members can open every published course."""
        institution = lifecycle.create_institution({**body, "plan": Plan.CATALOGUE}, actor=self.user)
        return {"organization": _organization(institution)}


class OrganizationView(PlatformView):
    @operation("Read an organization, with its batches")
    def get(self, request: Request, org_id: str) -> Found:
        row = fetch(_counted(), InstitutionNotFound, pk=org_id)
        batches = row.batches.existing()
        return {
            "organization": {
                **_organization(row),
                "batches": [{"id": batch.pk, "name": batch.name, "isActive": batch.is_active} for batch in batches],
                "_count": {**_counts(row), "courseAccess": row.assignments.filter(batch=None).count()},
            }
        }

    @operation("Change an organization", body=OrganizationChanges, raises=[SlugTaken])
    def patch(self, request: Request, org_id: str, body: dict[str, Any]) -> Saved:
        institution = fetch(Institution.objects, InstitutionNotFound, pk=org_id)
        return {"organization": _organization(lifecycle.update_institution(institution, body, actor=self.user))}


class AdminsView(PlatformView):
    @operation("Add an admin to an organization", body=NewOrganizationAdmin, status=201, raises=[EmailTaken])
    def post(self, request: Request, org_id: str, body: dict[str, Any]) -> AdminAdded:
        """With a password they can sign in at once, and an existing owner is told. Without, they get an invitation."""
        institution = fetch(Institution.objects, InstitutionNotFound, pk=org_id)
        membership = admins.appoint_admin(
            institution, name=body["name"], email=body["email"], password=body.get("password") or None, actor=self.user
        )
        user_id = membership.user.uuid
        member: Member = {
            "id": membership.pk,
            "userId": user_id,
            "organizationId": institution.pk,
            "role": "ADMIN",
            "isVerified": membership.is_confirmed,
        }
        return {"member": member, "userId": user_id}


def _counted() -> QuerySet[Any]:
    return Institution.objects.prefetch_related("domains").annotate(
        member_count=count_of(Membership.objects.not_ended(), "institution"),
        record_count=count_of(StudentRecord.objects.all(), "institution"),
    )


def _counts(row: Any) -> Counts:
    return {"members": row.member_count, "studentRecords": row.record_count}


def _organization(institution: Institution) -> Organization:
    return {
        "id": institution.pk,
        "name": institution.name,
        "slug": institution.slug,
        "emailDomains": institution.domain_names,
        "isActive": institution.is_active,
        "contractStart": iso(institution.contract_start),
        "contractEnd": iso(institution.contract_end),
        "createdAt": iso(institution.created_at),
        "updatedAt": iso(institution.updated_at),
    }

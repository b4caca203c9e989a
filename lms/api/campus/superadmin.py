"""Making and listing institutions, with the site's key or a platform admin's token."""

from typing import Any, Literal, TypedDict
from uuid import UUID

from django.conf import settings
from django.utils.crypto import constant_time_compare
from rest_framework import serializers
from rest_framework.request import Request

from accounts.models import User
from accounts.permissions import Actor, require_platform_admin
from core.actors import SYSTEM
from core.errors import Forbidden, NotSignedIn
from core.lookups import count_of
from institutions import lifecycle
from institutions.errors import CodeTaken
from institutions.models import Institution, Membership
from lms.api import fields
from lms.api.campus.envelope import CampusView, Message
from lms.api.campus.people import MEMBER_ROLES
from lms.api.contract import Wire
from lms.api.views import operation, said
from lms.api.wire import iso

REFUSALS = {
    NotSignedIn: said("Invalid or missing super admin key"),
    Forbidden: said("Access denied. Super admin privileges required."),
}


class NewInstitution(serializers.Serializer):
    name = fields.Text(max_length=200)
    code = fields.Text(max_length=20)
    domain = fields.Text(max_length=253, source="domains")
    address = fields.OptionalText(max_length=500)
    phone = fields.OptionalText(max_length=30)
    email = fields.OptionalText(max_length=254)

    def validate_domain(self, domain: str) -> list[str]:
        return [domain]


class Summary(TypedDict):
    id: UUID
    name: str
    code: str
    domain: str
    status: Literal["active", "inactive"]


class Counted(Summary):
    adminCount: int
    studentCount: int
    lecturerCount: int
    createdAt: str


class Created(Message):
    institution: Summary


class Institutions(TypedDict):
    institutions: list[Counted]
    total: int


class InstitutionsView(CampusView):
    section = "Super admin"
    #: SYSTEM, when the request carries the site's key.
    actor: Actor = SYSTEM

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        key = settings.SUPER_ADMIN_KEY
        if key and constant_time_compare(request.headers.get("X-Super-Admin-Key", ""), key):
            return
        if not isinstance(request.user, User):
            raise NotSignedIn
        require_platform_admin(request.user)
        self.actor = request.user

    @operation("List every institution, with counts", public=True, wording=REFUSALS)
    def get(self, request: Request) -> Institutions:
        """Needs the `X-Super-Admin-Key` header, or a platform admin's token."""
        members = Membership.objects.current()
        counts = {kind: count_of(members.filter(role__in=roles), "institution") for kind, roles in MEMBER_ROLES.items()}
        rows: Any = Institution.objects.prefetch_related("domains").order_by("-created_at")
        listed: list[Counted] = [
            {
                **_summary(row),
                "adminCount": row.admin,
                "studentCount": row.student,
                "lecturerCount": row.lecturer,
                "createdAt": iso(row.created_at),
            }
            for row in rows.annotate(**counts)
        ]
        return {"institutions": listed, "total": len(listed)}

    @operation(
        "Make an institution",
        body=NewInstitution,
        status=201,
        public=True,
        wording={**REFUSALS, CodeTaken: Wire(400, "Institution code already exists")},
    )
    def post(self, request: Request, body: dict[str, Any]) -> Created:
        """Needs the `X-Super-Admin-Key` header, or a platform admin's token."""
        institution = lifecycle.create_institution(body, actor=self.actor, awaits_first_admin=True)
        return {"message": "Institution created successfully", "institution": _summary(institution)}


def _summary(institution: Institution) -> Summary:
    return {
        "id": institution.pk,
        "name": institution.name,
        "code": institution.code,
        "domain": next(iter(institution.domain_names), ""),
        "status": "active" if institution.is_active else "inactive",
    }

"""Announcements, and who has read them."""

from typing import Any, TypedDict
from uuid import UUID

from django.db.models import Prefetch, QuerySet
from rest_framework import serializers
from rest_framework.request import Request

from core import validators
from core.errors import NotFound
from core.lookups import fetch
from courses.permissions import require_teacher_or_admin
from institutions.errors import NotYours
from institutions.models import Batch
from lms.api import fields
from lms.api.school.envelope import ForInstitution, Paged, PageQuery, SchoolView, Success, matching, paged, success
from lms.api.school.roles import Author, author
from lms.api.school.values import Date
from lms.api.views import operation
from lms.api.wire import absolute, iso
from scheduling import announcements
from scheduling.models import Announcement, AnnouncementRead, Attachment, Audience, Urgency

URGENCIES = {urgency.name: urgency for urgency in Urgency}
MOST_BATCHES = 100


class AnnouncementFilters(PageQuery):
    urgency = fields.Choice(URGENCIES, required=False)
    batchId = fields.Id(source="batches", required=False)
    isPinned = serializers.BooleanField(source="is_pinned", required=False)
    isActive = serializers.BooleanField(
        source="is_active", default=True, help_text="False gives authors and admins the expired ones."
    )


class Link(serializers.Serializer):
    type = fields.Choice({kind.name: kind for kind in Attachment.Kind}, source="kind", required=False)
    url = fields.Text(max_length=2000, validators=[validators.web_url])
    filename = fields.OptionalText(max_length=255)
    mimeType = fields.OptionalText(source="mime_type", max_length=255)
    size = fields.Integer(required=False, allow_null=True, max_value=2**53)


class NewAnnouncement(ForInstitution):
    title = fields.Text(max_length=200)
    description = fields.Text(source="body", max_length=20_000)
    urgency = fields.Choice(URGENCIES, required=False)
    contentType = fields.Choice({"PLAIN": False, "HTML": True}, source="is_html", required=False)
    targetAudience = fields.Choice({each.name: each for each in Audience}, source="audience", required=False)
    batchIds = fields.List(fields.Id(), source="batches", default=list, max_length=MOST_BATCHES)
    isBroadcast = fields.Boolean(source="is_broadcast", default=False)
    isPinned = fields.Boolean(source="is_pinned", required=False)
    expiresAt = Date(source="expires_at", required=False, allow_null=True, help_text="A bare day lasts to its end.")
    attachments = fields.List(Link(), source="links", default=list, max_length=announcements.MOST_ATTACHMENTS)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if not (values["is_broadcast"] or values["batches"]):
            raise serializers.ValidationError({"batchIds": "Name at least one batch, or set isBroadcast."})
        return values


class Attached(TypedDict):
    type: str
    url: str | None
    filename: str
    mimeType: str
    size: int | None


class Notice(TypedDict):
    _id: UUID
    title: str
    description: str
    urgency: str
    contentType: str
    targetAudience: str
    isPinned: bool
    isBroadcast: bool
    isActive: bool
    attachments: list[Attached]
    batches: list[UUID]
    createdBy: Author
    expiresAt: str | None
    createdAt: str
    readBy: list[UUID]


class AnnouncementBase(SchoolView):
    section = "Announcements"

    def in_full(self, rows: QuerySet[Announcement]) -> QuerySet[Announcement]:
        reads = AnnouncementRead.objects.visible_to(self.user).select_related("user").only("announcement", "user__uuid")
        return rows.select_related("author").prefetch_related(
            "attachments",
            Prefetch("batches", Batch.objects.existing()),
            Prefetch("read_marks", reads.order_by("read_at", "pk")),
        )

    def notice(self, announcement: Announcement) -> Notice:
        return _notice(self.in_full(Announcement.objects.all()).get(pk=announcement.pk))


class AnnouncementsView(AnnouncementBase):
    @operation("List the caller's announcements", query=AnnouncementFilters)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Notice]:
        """Pinned first, then newest. `readBy` is whole for the author and admins; others see only their own id."""
        rows = Announcement.objects.visible_to(self.user)
        rows = rows.active() if query["is_active"] else rows.expired()
        return paged(self.in_full(matching(rows, query, "urgency", "batches", "is_pinned")), query, _notice)

    @operation(
        "Publish an announcement",
        body=NewAnnouncement,
        status=201,
        permit=require_teacher_or_admin,
        raises=[NotFound, NotYours],
    )
    def post(self, request: Request, body: dict[str, Any]) -> Success[Notice]:
        """Only admins broadcast. HTML is sanitised. HIGH and URGENT ones are also mailed."""
        batch_ids, links = body.pop("batches"), body.pop("links")
        batches = [] if body["is_broadcast"] else [self.batch(each) for each in dict.fromkeys(batch_ids)]
        institution = batches[0].institution if batches else self.acting_for(body)
        body.pop("institution", None)
        if body.get("expires_at"):
            body["expires_at"] = body["expires_at"].end_in(institution.zone)
        announcement = announcements.announce(institution, body, batches=batches, links=links, actor=self.user)
        return success(self.notice(announcement), "Announcement created successfully")


class AnnouncementView(AnnouncementBase):
    @operation("Get an announcement, and mark it read")
    def get(self, request: Request, announcement_id: str) -> Success[Notice]:
        announcement = fetch(Announcement.objects.visible_to(self.user), pk=announcement_id)
        announcements.mark_read(announcement, self.user)
        return success(self.notice(announcement))

    @operation("Delete an announcement", permit=require_teacher_or_admin, raises=[NotYours])
    def delete(self, request: Request, announcement_id: str) -> Success[None]:
        """A teacher may delete their own, and an admin any."""
        rows = Announcement.objects.existing().filter(institution__in=self.institutions)
        announcements.delete_announcement(fetch(rows, pk=announcement_id), actor=self.user)
        return success(None, "Announcement deleted successfully")


def _notice(announcement: Announcement) -> Notice:
    return {
        "_id": announcement.pk,
        "title": announcement.title,
        "description": announcement.body,
        "urgency": announcement.urgency.upper(),
        "contentType": "HTML" if announcement.is_html else "PLAIN",
        "targetAudience": announcement.audience.upper(),
        "isPinned": announcement.is_pinned,
        "isBroadcast": announcement.is_broadcast,
        "isActive": not announcement.is_expired,
        "attachments": [_attached(attachment) for attachment in announcement.attachments.all()],
        "batches": [batch.pk for batch in announcement.batches.all()],
        "createdBy": author(announcement.author),
        "expiresAt": iso(announcement.expires_at),
        "createdAt": iso(announcement.created_at),
        "readBy": [read.user.uuid for read in announcement.read_marks.all()],
    }


def _attached(attachment: Attachment) -> Attached:
    return {
        "type": attachment.kind.upper(),
        "url": absolute(attachment.get_absolute_url()),
        "filename": attachment.filename,
        "mimeType": attachment.mime_type,
        "size": attachment.size,
    }

"""Announcements to batches or to a whole institution."""

import mimetypes
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.core.files import File
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.disk import best_effort
from core.errors import Invalid
from core.files import MB, check_size
from core.locks import lock
from core.lookups import assign, validate
from core.markup import accept_html
from core.models import AuditAction
from institutions.models import Batch, Institution
from notifications.inbox import mark_event_read
from scheduling import audiences
from scheduling.models import Announcement, AnnouncementRead, Attachment
from scheduling.models.announcements import ANNOUNCING
from scheduling.permissions import require_announcement_owner, require_manager, require_teacher

EDITABLE = ["title", "body", "is_html", "is_pinned", "expires_at"]
AT_FIRST = [*EDITABLE, "urgency", "audience", "is_broadcast"]
LINK_FIELDS = ["kind", "url", "filename", "mime_type", "size"]
MOST_ATTACHMENTS = 10
UPLOAD_MAX_BYTES = 10 * MB


def announce(
    institution: Institution,
    values: dict[str, Any],
    *,
    batches: Collection[Batch] = (),
    links: Sequence[Mapping[str, Any]] = (),
    uploads: Sequence[File] = (),
    actor: User,
) -> Announcement:
    """Publish an announcement. Each of `links` has a `url`, and may have the rest of LINK_FIELDS."""
    announcement = Announcement(institution=institution, author=actor)
    assign(announcement, values, AT_FIRST)
    if announcement.is_broadcast:
        require_manager(actor, institution, ANNOUNCING)
        batches = ()
    elif not batches:
        raise Invalid(_("Choose at least one batch."), "batches")
    for batch in batches:
        require_teacher(actor, batch, ANNOUNCING)
        if batch.institution_id != institution.pk:
            raise Invalid(_("Choose batches of one institution."), "batches")
    if len(links) + len(uploads) > MOST_ATTACHMENTS:
        raise Invalid(_("An announcement can have %(count)d attachments.") % {"count": MOST_ATTACHMENTS}, "uploads")
    # All are checked before any is stored, so that a refusal leaves no file behind.
    attachments = [*map(_linked, links), *map(_uploaded, uploads)]
    _clean(announcement)
    # Stored before the transaction, because storage may be across the network.
    for attachment in attachments:
        if attachment.file:
            attachment.file.save(attachment.filename, attachment.file.file, save=False)
    with transaction.atomic():
        announcement.save()
        announcement.batches.set(batches)
        for attachment in attachments:
            attachment.announcement = announcement
            attachment.save()
        _record(AuditAction.ANNOUNCEMENT_CREATED, "published", announcement, actor)
        audiences.send(announcement)
    return announcement


@transaction.atomic
def update_announcement(announcement: Announcement, values: dict[str, Any], *, actor: User) -> Announcement:
    """Change the wording, pin or expiry. Nobody is told again."""
    require_announcement_owner(actor, announcement)
    if before := assign(lock(announcement), values, EDITABLE):
        _clean(announcement, is_reworded="body" in before or "is_html" in before)
        announcement.save()
        _record(AuditAction.ANNOUNCEMENT_UPDATED, "changed", announcement, actor)
        audiences.follow_change(announcement)
    return announcement


@transaction.atomic
def delete_announcement(announcement: Announcement, *, actor: User) -> None:
    require_announcement_owner(actor, announcement)
    if not lock(announcement).deleted_at:
        announcement.deleted_at = timezone.now()
        announcement.save(update_fields=["deleted_at"])
        _record(AuditAction.ANNOUNCEMENT_DELETED, "deleted", announcement, actor)
        audiences.follow_change(announcement)


@best_effort("that an announcement was read")
@transaction.atomic
def mark_read(announcement: Announcement, reader: User) -> None:
    AnnouncementRead.objects.bulk_create(
        [AnnouncementRead(announcement=announcement, user=reader)], ignore_conflicts=True
    )
    mark_event_read(reader, audiences.announced.event(announcement.pk))


def _clean(announcement: Announcement, *, is_reworded: bool = True) -> None:
    announcement.title = announcement.title.strip()
    if is_reworded:
        announcement.body = _accepted_body(announcement)
    validate(announcement)


def _accepted_body(announcement: Announcement) -> str:
    longest = Announcement._meta.get_field("body").max_length or 0
    if len(announcement.body) > longest:
        raise Invalid(_("A message can have %(count)d characters.") % {"count": longest}, "body")
    return (accept_html(announcement.body, "body") if announcement.is_html else announcement.body).strip()


def _linked(values: Mapping[str, Any]) -> Attachment:
    attachment = Attachment()
    assign(attachment, values, LINK_FIELDS)
    if not attachment.url:
        raise Invalid(_("An attachment needs a link."), "links")
    try:
        validate(attachment)
    except Invalid as error:
        raise Invalid(error.message, "links") from None
    return attachment


def _uploaded(upload: File) -> Attachment:
    check_size(upload, UPLOAD_MAX_BYTES, "uploads")
    name = upload.name or ""
    mime_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
    if mime_type == "image/svg+xml":
        raise Invalid(_("An SVG picture can carry a script. Save it as PNG or PDF."), "uploads")
    family = mime_type.partition("/")[0]
    kind = family if family in Attachment.Kind.values else Attachment.Kind.DOCUMENT
    return Attachment(kind=kind, file=upload, filename=name[-255:], mime_type=mime_type, size=upload.size)


def _record(action: AuditAction, what: str, announcement: Announcement, actor: User) -> None:
    description = f"The announcement {announcement} was {what}"
    audit.record(action, description, actor=actor, target=announcement, institution=announcement.institution)

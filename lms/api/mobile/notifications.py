from typing import Any, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from core.mail import site_link
from lms.api.mobile.envelope import MobileView, Paged, PageQuery, Reply, done, moment, ok, paged
from lms.api.views import operation
from notifications import inbox
from notifications.kinds import for_recipient, word
from notifications.models import Notification


class NotificationRow(TypedDict):
    id: str
    kind: str
    title: str
    summary: str
    url: str | None
    is_urgent: bool
    student_id: str | None
    institution_id: str | None
    created_at: str | None
    read_at: str | None


class InboxQuery(PageQuery):
    unread = serializers.BooleanField(
        default=False, help_text="Only unread ones. The page's `total` is then their count."
    )


class InboxRoute(MobileView):
    section = "Notifications"


class NotificationsView(InboxRoute):
    @operation("List my notifications", query=InboxQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[NotificationRow]:
        """Newest first, worded in the caller's language."""
        rows = inbox.inbox_of(self.user)
        return paged(rows.unread() if query["unread"] else rows, query, _row)


class ReadView(InboxRoute):
    @operation("Mark a notification read")
    def post(self, request: Request, notification_id: str) -> Reply[NotificationRow]:
        return ok(_row(inbox.mark_read(self.user, notification_id)))


class ReadAllView(InboxRoute):
    @operation("Mark all my notifications read")
    def post(self, request: Request) -> Reply[None]:
        inbox.mark_all_read(self.user)
        return done("All are marked read.")


def _row(notification: Notification) -> NotificationRow:
    with for_recipient(notification):
        wording = word(notification)
    return {
        "id": str(notification.pk),
        "kind": notification.kind,
        "title": wording.title,
        "summary": wording.summary,
        "url": site_link(wording.link[1]) if wording.link else None,
        "is_urgent": notification.is_urgent,
        "student_id": str(notification.about.uuid) if notification.about else None,
        "institution_id": str(notification.institution_id) if notification.institution_id else None,
        "created_at": moment(notification.created_at),
        "read_at": moment(notification.read_at),
    }

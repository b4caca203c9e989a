from uuid import UUID

from django.utils import timezone

from accounts.models import User
from core.disk import best_effort
from core.lookups import fetch
from notifications.models import Notification
from notifications.models.notifications import NotificationQuerySet


def inbox_of(user: User) -> NotificationQuerySet:
    return Notification.objects.filter(recipient=user).in_inbox().in_full()


def mark_read(user: User, notification_id: UUID | str) -> Notification:
    notification = fetch(inbox_of(user), pk=notification_id)
    if notification.read_at is None:
        notification.read_at = timezone.now()
        with best_effort("that a notification was read"):
            Notification.objects.filter(pk=notification.pk, read_at=None).update(read_at=notification.read_at)
    return notification


def mark_all_read(user: User, newest_id: UUID | str | None = None) -> None:
    """With `newest_id`, only up to that one: what came after a page was opened has not been seen."""
    unread = Notification.objects.filter(recipient=user).unread()
    if newest_id:
        unread = unread.filter(created_at__lte=fetch(inbox_of(user), pk=newest_id).created_at)
    unread.update(read_at=timezone.now())


def mark_event_read(user: User, event_start: str) -> None:
    """For a page that shows the subject itself, however the person came to it."""
    unread = Notification.objects.filter(recipient=user, is_in_inbox=True, read_at=None)
    if ids := list(unread.filter(event__startswith=event_start).values_list("pk", flat=True)):
        with best_effort("that a notification was read"):
            Notification.objects.filter(pk__in=ids).update(read_at=timezone.now())

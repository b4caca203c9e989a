"""Each person's private iCalendar feed."""

from datetime import UTC, date, timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from accounts.models import User
from accounts.permissions import Allow, admit
from accounts.signals import credentials_dropped
from core import audit
from core.errors import DomainError, NotFound
from core.locks import lock
from core.lookups import fetch
from core.mail import site_link
from core.models import AuditAction
from core.secrets import digest
from scheduling import schedule
from scheduling.models import CalendarFeed, Timetable

PAST = timedelta(days=60)
AHEAD = timedelta(days=180)


@transaction.atomic
def renew_feed(user: User) -> CalendarFeed:
    """Give someone a new address. The one they had stops working."""
    revoke_feed(lock(user))
    audit.record(AuditAction.CALENDAR_FEED_CREATED, f"{user} made a calendar address", actor=user, target=user)
    return CalendarFeed.objects.create(user=user)


@transaction.atomic
def revoke_feed(user: User) -> None:
    if CalendarFeed.objects.filter(user=user).delete()[0]:
        audit.record(
            AuditAction.CALENDAR_FEED_REVOKED, f"{user} revoked their calendar address", actor=user, target=user
        )


@receiver(credentials_dropped)
def revoke_strangers_feed(user: User, **_kwargs: Any) -> None:
    revoke_feed(user)


def address_of(feed: CalendarFeed) -> str:
    return site_link(reverse("class_feed", args=[feed.pk, _signature(feed.pk)]))


def owner_of(feed_id: UUID, signature: str) -> User:
    if not constant_time_compare(signature, _signature(feed_id)):
        raise NotFound
    user = fetch(CalendarFeed.objects.select_related("user"), pk=feed_id).user
    try:
        admit(user, Allow.PASSWORD_CHANGE)
    except DomainError:
        raise NotFound from None
    return user


def calendar_of(user: User) -> bytes:
    """Meeting links are left out: a calendar keeps its copy after the student has left the batch."""
    # Loaded on first use, to keep a web process small.
    from icalendar import Calendar, Event, Timezone

    now = timezone.now()
    calendar = Calendar(version="2.0", prodid="-//Lectern//Classes//EN")
    calendar.add("x-wr-calname", settings.SITE_NAME)
    timetables = Timetable.objects.involving(user).in_full()
    for session in schedule.classes_between(timetables, now.date() - PAST, now.date() + AHEAD):
        if session.is_on:
            timetable = session.batch.timetable
            event = Event(uid=str(session.pk))
            event.add("dtstamp", now)
            event.add("dtstart", session.starts_at.astimezone(UTC))
            event.add("dtend", session.ends_at.astimezone(UTC))
            event.add("summary", session.batch.name)
            event.add("description", f"{timetable.subject}, {timetable.teacher}")
            event.add("url", site_link(reverse("teach" if timetable.teacher_id == user.pk else "classes")))
            calendar.add_component(event)
    if not calendar.subcomponents:
        # RFC 5545 asks for at least one component, and a time zone is the one that shows nothing.
        calendar.add_component(Timezone.from_tzid("UTC", first_date=date(1970, 1, 1), last_date=date(1970, 1, 2)))
    return calendar.to_ical()


def _signature(feed_id: UUID) -> str:
    # Derived from the site's key, so that the address can be shown again and yet is not in the database.
    return digest(str(feed_id), "calendar feed")[:40]

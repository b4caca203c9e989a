"""Whom an announcement reaches, and telling them of it."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from accounts.models import User
from core.jobs import job
from core.markup import plain_text
from core.models import Job
from core.text import one_line
from institutions.models import Batch, MemberRole, Membership, Seat
from institutions.permissions import TEACHING_ROLES
from institutions.students.telling import guardian_links, guardians_of
from notifications import sending
from notifications.kinds import Wording, kind
from notifications.models import Notification, Topic
from scheduling.models import Announcement, Audience, Timetable, Urgency
from scheduling.models.announcements import AnnouncementQuerySet

_BLOCK_END = re.compile(r"<br\s*/?>|</(?:p|div|li|tr|h\d|blockquote|pre)>")
LONGEST_SUMMARY = 200


class Reach(NamedTuple):
    members: int
    guardians: int

    def __str__(self) -> str:
        counts = {"total": self.members + self.guardians, "guardians": self.guardians}
        total = ngettext("%(total)d person", "%(total)d people", counts["total"]) % counts
        guardians = ngettext("%(guardians)d guardian", "%(guardians)d guardians", self.guardians) % counts
        return (
            _("%(total)s, including %(guardians)s") % {"total": total, "guardians": guardians}
            if self.guardians
            else total
        )


def recipients(announcement: Announcement, batches: Iterable[Batch] | None = None) -> QuerySet[User]:
    """The people whose `addressed_to` queryset includes this announcement, except its author."""
    members = Membership.objects.live().filter(addressed(announcement, batches))
    return User.objects.active().filter(pk__in=members.values("user")).exclude(pk=announcement.author_id)


def reach_of(draft: Announcement, batches: Iterable[Batch]) -> Reach:
    """How many an announcement would reach. It need not be saved."""
    members = recipients(draft, batches)
    links = guardian_links(students(draft, batches), draft.institution_id).exclude(guardian=draft.author_id)
    return Reach(members.count(), links.exclude(guardian__in=members).values("guardian").distinct().count())


def addressed(announcement: Announcement, batches: Iterable[Batch] | None = None) -> Q:
    """A filter for the memberships that the announcement is addressed to, live or not."""
    students, teachers = Q(role=MemberRole.STUDENT), Q(role__in=TEACHING_ROLES)
    if not announcement.is_broadcast:
        batches = announcement.batches.existing() if batches is None else batches
        students &= Q(user__in=Seat.objects.open().filter(batch__in=batches).values("student"))
        teachers &= Q(user__in=Timetable.objects.filter(batch__in=batches).values("teacher"))
    wanted: dict[str, Q] = {Audience.STUDENTS: students, Audience.TEACHERS: teachers, Audience.ALL: students | teachers}
    return Q(institution=announcement.institution_id) & wanted[announcement.audience]


def told_to(user_id: int, *, about: int | None = None) -> AnnouncementQuerySet:
    """Those in a person's inbox, as a member or about one child. They stay readable after a move to another batch."""
    told = Notification.objects.in_inbox().filter(recipient=user_id, kind=announced.name, about=about)
    ids = [event.partition(":")[2] for event in told.values_list("event", flat=True)]
    return Announcement.objects.existing().active().filter(pk__in=ids)


def send(announcement: Announcement) -> None:
    """By a job, since it may be for thousands."""
    tell.enqueue(f"Announcement at {announcement.institution}", {"announcement": announcement.pk})


def follow_change(announcement: Announcement) -> None:
    if announcement.deleted_at:
        sending.withdraw(announced, str(announcement.pk))
    else:
        sending.reword(announced, str(announcement.pk), _values(announcement))


@job("announcement")
def tell(job: Job) -> None:
    if (announcement := _current(job.payload["announcement"])) is None:
        return
    guardians = guardians_of(students(announcement), announcement.institution_id)
    sending.notify(
        announced,
        [*recipients(announcement), *(each for each in guardians if each.user.pk != announcement.author_id)],
        _values(announcement),
        event=str(announcement.pk),
        institution_id=announcement.institution_id,
        sender=announcement.author,
        is_urgent=announcement.urgency == Urgency.URGENT,
        is_inbox_only=announcement.urgency not in (Urgency.HIGH, Urgency.URGENT),
    )
    # It may have been changed or deleted meanwhile.
    announcement.refresh_from_db()
    follow_change(announcement)


@kind("announcement", Topic.ANNOUNCEMENTS)
def announced(notification: Notification) -> Wording:
    values, ward = notification.values, notification.ward
    page = reverse("family_announcements", args=[ward.uuid]) if ward else reverse("announcement", args=[values["id"]])
    is_over = values["expires_at"] and datetime.fromisoformat(values["expires_at"]) <= timezone.now()
    brief = Wording(values["title"], None if is_over else (_("Open the announcement"), page), values["summary"])

    def in_full() -> Wording | None:
        if (announcement := _current(values["id"])) is None:
            return None
        names = [str(each) for each in announcement.attachments.all()]
        facts = [(_("From"), f"{announcement.author}, {announcement.institution}")]
        facts += [(_("Attached"), name) for name in names]
        # A text is cut at its end, so the names come first.
        attached = _("Attached: %(names)s.") % {"names": Truncator(", ".join(names)).chars(80)} if names else ""
        summary = f"{attached} {brief.summary}".strip()
        return replace(brief, summary=summary, paragraphs=_paragraphs(announcement), facts=facts)

    return replace(brief, in_full=in_full)


def _current(announcement_id: str) -> Announcement | None:
    rows = Announcement.objects.existing().active().select_related("author", "institution")
    return rows.filter(pk=announcement_id).first()


def students(announcement: Announcement, batches: Iterable[Batch] | None = None) -> QuerySet[User]:
    """The students addressed, with those who have yet to set up their account."""
    members = Membership.objects.current().filter(addressed(announcement, batches), role=MemberRole.STUDENT)
    return User.objects.filter(pk__in=members.values("user"))


def _paragraphs(announcement: Announcement) -> list[str]:
    text = plain_text(_BLOCK_END.sub("\n", announcement.body)) if announcement.is_html else announcement.body
    return [line.strip() for line in text.splitlines() if line.strip()]


def _values(announcement: Announcement) -> dict[str, Any]:
    summary = Truncator(one_line(" ".join(_paragraphs(announcement)))).chars(LONGEST_SUMMARY)
    return {
        "id": str(announcement.pk),
        "title": announcement.title,
        "summary": summary,
        "expires_at": announcement.expires_at,
    }

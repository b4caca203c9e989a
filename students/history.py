"""A student's dated history: their changes of status, and what the audit log says of them."""

from datetime import date, datetime
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.timezone import localdate
from django.utils.translation import gettext as _

from accounts.models import User
from core.models import AuditAction, AuditEvent
from students.permissions import Right
from students.profiles import Profile

#: The events that each right shows. One that is not listed here is shown to nobody.
ACTIONS = {
    Right.BASICS: [AuditAction.MEMBER_ADDED, AuditAction.SEAT_TAKEN, AuditAction.SEAT_LEFT],
    Right.RECORD: [
        AuditAction.CARD_ISSUED,
        AuditAction.CREDENTIALS_RESENT,
        AuditAction.GUARDIAN_ADDED,
        AuditAction.GUARDIAN_UPDATED,
        AuditAction.MEMBER_UPDATED,
        AuditAction.ROLE_CHANGED,
        AuditAction.STUDENT_UPDATED,
        AuditAction.WARD_CREDENTIALS_SENT,
        AuditAction.WARD_DELETED,
        AuditAction.WARD_STATUS_CHANGED,
        AuditAction.WARD_UPDATED,
    ],
    Right.NOTES: [AuditAction.STUDENT_NOTE_DELETED],
    Right.MONEY: [
        AuditAction.DUE_WAIVED,
        AuditAction.PAYMENT_APPROVED,
        AuditAction.PAYMENT_REFUNDED,
        AuditAction.PAYMENT_REJECTED,
    ],
}


class Entry(NamedTuple):
    day: date
    written_at: datetime
    text: str
    actor: User | None
    note: str = ""


def history_of(profile: Profile, most: int) -> list[Entry]:
    """The newest first."""
    changes = profile.student.status_changes.select_related("actor").order_by("-created_at")[:most]
    entries = [
        Entry(
            each.day,
            each.created_at,
            _("Status: %(status)s") % {"status": each.get_status_display()},
            each.actor,
            each.note if Right.NOTES in profile.rights else "",
        )
        for each in changes
    ]
    # An event may give the name on the account, which the institution has yet to be shown.
    if profile.student.is_accepted:
        zone = profile.student.institution.zone
        entries += [
            Entry(localdate(each.created_at, zone), each.created_at, each.description, each.actor)
            for each in _events(profile, most)
        ]
    return sorted(entries, key=lambda entry: (entry.day, entry.written_at), reverse=True)[:most]


def _events(profile: Profile, most: int) -> list[AuditEvent]:
    user = profile.student.user
    theirs = [user.seats.all(), user.guardian_links.all(), user.ward_enrollments.all(), user.dues.all()]
    targets: list[Any] = [user.payments.values("uuid"), *(rows.values("pk") for rows in theirs)]
    # As one list of ids, so that the database reads the log by its index of targets.
    about = User.objects.filter(pk=user.pk).values("uuid").union(*(each.order_by() for each in targets), all=True)
    shown = [action for right in profile.rights for action in ACTIONS.get(right, ())]
    events = AuditEvent.objects.filter(
        target_id__in=about, institution_id=profile.student.institution_id, action__in=shown
    )
    is_a_change_of_status = Q(target_id=user.uuid, before__isnull=False, before__has_key="status")
    return list(events.exclude(is_a_change_of_status).select_related("actor")[:most])

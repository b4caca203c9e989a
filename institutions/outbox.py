"""What became of what an institution and its staff sent, and which families nothing reaches."""

from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import quote

from django.db import transaction
from django.db.models import Case, CharField, Count, Exists, Max, Min, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Cast
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Forbidden
from core.models import AuditAction
from core.sorting import alphabetical
from institutions.models import Duty, Guardianship, Institution, Membership
from institutions.models.memberships import STAFF_ROLES, unaccepted
from institutions.permissions import require_duty, teaching_memberships
from notifications import deliveries
from notifications.channels import sms, whatsapp
from notifications.kinds import KINDS, for_recipient, word_in_full
from notifications.messages import as_text
from notifications.models import Delivery, Notification, OptOut, PushSubscription, Topic
from notifications.sending import direct

LISTED_FOR = timedelta(days=30)
STUDIES = (Topic.ABSENCES, Topic.COURSES)
Status = Delivery.Status
#: What a person's notification has come to: the best of its deliveries. The last is for one that has none.
OUTCOMES = [Status.DELIVERED, Status.SENT, Status.QUEUED, Status.FILED, Status.FAILED, "inbox"]


class Unreached(NamedTuple):
    ward: User
    #: Each guardian, with why nothing reaches them.
    guardians: list[tuple[Guardianship, list[str]]]


def sent_by_or_for(user: User) -> QuerySet[Notification]:
    """All that an admin's institutions sent, what belongs to someone's duties, and what a teacher caused."""
    if user.is_platform_admin:
        return Notification.objects.all()

    def at(*duties: Duty) -> Q:
        return Q(institution__in=user.memberships.with_duty(*duties).values("institution"))

    as_teacher = Q(institution=None) | Q(institution__in=teaching_memberships(user).values("institution"))
    # What they caused under a duty goes when the duty does.
    own = (as_teacher & ~_about(Topic.MONEY)) | (at(Duty.STUDENTS) & ~_about(Topic.MONEY, *STUDIES))
    staff = Membership.objects.filter(institution=OuterRef("institution"), role__in=STAFF_ROLES)
    families_sign_ins = Q(~Exists(staff.filter(user=OuterRef("recipient"))), kind=direct.name)
    return Notification.objects.filter(~unaccepted("recipient")).filter(
        at()
        | (Q(sender=user) & own)
        | (at(Duty.STUDENTS) & (_about(Topic.ANNOUNCEMENTS) | families_sign_ins))
        | (at(Duty.MONEY) & _about(Topic.MONEY))
        | (at(Duty.ACADEMICS) & _about(Topic.ANNOUNCEMENTS, Topic.CLASSES, *STUDIES))
    )


def _about(*topics: Topic) -> Q:
    return Q(kind__in=[each.name for each in KINDS.values() if each.topic in topics])


def recent_events(user: User) -> QuerySet[Any]:
    """Each with how many it was for, and the id of one of their notifications."""
    recent = sent_by_or_for(user).filter(created_at__gte=timezone.now() - LISTED_FOR)
    rows = recent.values("event").annotate(
        people=Count("pk"), at=Max("created_at"), sample=Min(Cast("pk", CharField()))
    )
    return rows.order_by("-at", "event")


def with_outcome(notifications: QuerySet[Notification]) -> QuerySet[Any]:
    theirs = Delivery.objects.filter(notification=OuterRef("pk"))
    cases = [When(Exists(theirs.filter(status=status)), then=Value(str(status))) for status in OUTCOMES[:-1]]
    return notifications.annotate(outcome=Case(*cases, default=Value(OUTCOMES[-1])))


def is_staff_of(user: User, institution: Institution | None) -> bool:
    """Only they see addresses, and a provider's words, which may quote one."""
    if institution is None or user.is_platform_admin:
        return user.is_platform_admin
    return user.memberships.live().filter(institution=institution, role__in=STAFF_ROLES).exists()


def whatsapp_link(notification: Notification, number: str) -> str:
    """Opens the sender's own WhatsApp, with the text filled in."""
    with for_recipient(notification):
        if (wording := word_in_full(notification)) is None:
            return ""
        text = str(as_text(notification, wording))
    return f"https://wa.me/{number.removeprefix('+')}?text={quote(text, safe='')}"


@transaction.atomic
def send_again(notification: Notification, *, actor: User) -> int:
    """Send an event again to those for whom it failed, or was only written to a file."""
    if not is_staff_of(actor, notification.institution):
        raise Forbidden
    unsent = Delivery.objects.filter(status__in=[Status.FAILED, Status.FILED], notification__event=notification.event)
    count = deliveries.send_again(sent_by_or_for(actor).filter(pk__in=unsent.values("notification")))
    if count:
        description = f"A notification was sent again to {count} of its recipients"
        audit.record(
            AuditAction.NOTIFICATIONS_RESENT,
            description,
            actor=actor,
            target=notification,
            institution=notification.institution,
        )
    return count


def unreached_families(institution: Institution, *, actor: User) -> list[Unreached]:
    """The attending children none of whose guardians can be mailed, pushed to or texted."""
    require_duty(actor, institution, Duty.STUDENTS)
    settled = Delivery.objects.filter(notification__recipient=OuterRef("guardian")).order_by("-updated_at")
    settled = settled.filter(Q(is_refused=True) | Q(status__in=[Status.SENT, Status.DELIVERED]))
    links = institution.guardianships.current().attending()
    rows = links.select_related("guardian", "ward").annotate(
        mail_refusal=Subquery(settled.filter(address=OuterRef("guardian__email")).values("reason")[:1]),
        text_refusal=Subquery(settled.filter(address=OuterRef("number")).exclude(address="").values("reason")[:1]),
        has_stopped=Exists(OptOut.objects.filter(number=OuterRef("number"))),
        has_push=Exists(PushSubscription.objects.live().filter(user=OuterRef("guardian"))),
    )
    families: dict[int, Unreached] = {}
    for link in rows.order_by(alphabetical("ward__name"), "ward", "created_at"):
        families.setdefault(link.ward_id, Unreached(link.ward, [])).guardians.append((link, _obstacles(link)))
    return [family for family in families.values() if all(reasons for _link, reasons in family.guardians)]


def _obstacles(link: Any) -> list[str]:
    """Empty if something reaches them."""
    if not link.guardian.is_active:
        return [_("Their account is suspended or deleted.")]
    by_mail = link.mail_refusal if link.guardian.email else _("No email address.")
    reasons = [by_mail, _obstacle_to_texts(link)]
    return list(filter(None, reasons)) if all(reasons) and not link.has_push else []


def _obstacle_to_texts(link: Any) -> str | None:
    if not link.number:
        return _("The phone number cannot be read.") if link.phone else _("No phone number.")
    if link.has_stopped:
        return _("They replied STOP to texts.")
    if not (sms.is_configured() or whatsapp.is_configured()):
        return _("The site is not set up to send texts.")
    return link.text_refusal

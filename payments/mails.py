"""What the office, a payer and guardians are told of payments and dues."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.dispatch import receiver
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.timezone import localdate
from django.utils.translation import gettext as _

from core.templatetags.lectern import money
from institutions.models import Duty, Guardianship, Membership
from institutions.signals import left_earlier
from institutions.students.telling import office_of
from notifications.kinds import Wording, kind
from notifications.models import Notification, Topic
from notifications.sending import To, notify, withdraw
from payments.models import Kind, Payment, PaymentStatus


def tell_office(payment: Payment) -> None:
    """Of a fee. It stays in the inbox, since a school gets many in a day."""
    if payment.institution:
        notify(
            payment_reported,
            [To(each, payment.student) for each in office_of(payment.institution, Duty.MONEY)],
            {name: getattr(payment, name) for name in ("title", "amount", "currency")},
            event=str(payment.uuid),
            institution_id=payment.institution_id,
            is_inbox_only=True,
        )


@receiver(left_earlier)
def tell_of_later_dues(membership: Membership, **_kwargs: Any) -> None:
    """They are not waived here, or whoever can change a status could clear a debt."""
    student, institution = membership.user, membership.institution
    if student.dues.unpaid().filter(institution=institution, created_at__gt=membership.ended_at).exists():
        office = [To(each, student) for each in office_of(institution, Duty.MONEY)]
        values = {"day": localdate(membership.ended_at, institution.zone)}
        notify(billed_after_leaving, office, values, institution_id=institution.pk, is_inbox_only=True)


def tell_payer(payment: Payment) -> None:
    withdraw(payment_reported, str(payment.uuid))
    is_fee, people = payment.kind == Kind.FEE, [payment.payer]
    if is_fee:
        # Also of a child who has left: a debt outlasts that.
        links = Guardianship.objects.reachable().filter(ward=payment.student, institution=payment.institution)
        people += [link.guardian for link in links.select_related("guardian")]
    values = {name: getattr(payment, name) for name in ("status", "title", "amount", "currency", "reason")}
    notify(
        payment_decided,
        [To(each, payment.student) for each in people],
        values | {"receipt": payment.receipt_number, "is_fee": is_fee, "page": payment.get_absolute_url()},
        event=f"{payment.uuid}:{payment.status}",
        institution_id=payment.institution_id,
        sender=payment.decided_by,
    )


@kind("payment reported", Topic.MONEY)
def payment_reported(notification: Notification) -> Wording:
    values = notification.values
    return Wording(
        _("A payment for %(student)s waits for review") % {"student": notification.about},
        (_("Review the payment"), reverse("admin:payments_pendingpayment_changelist")),
        f"{values['title']}: {money(Decimal(values['amount']), values['currency'])}",
    )


@kind("billed after leaving", Topic.MONEY)
def billed_after_leaving(notification: Notification) -> Wording:
    day = date_format(date.fromisoformat(notification.values["day"]), "j F Y")
    dues = reverse("admin:payments_due_changelist", query={"status__exact": "unpaid", "q": str(notification.about)})
    return Wording(
        _("%(student)s was billed after leaving") % {"student": notification.about},
        (_("See their dues"), dues),
        _("They left on %(day)s. Waive what they do not owe.") % {"day": day},
    )


@kind("payment", Topic.MONEY)
def payment_decided(notification: Notification) -> Wording:
    values, ward = notification.values, notification.ward
    title, text = _wording(values["status"], is_fee=values["is_fee"])
    facts = [
        (_("For"), values["title"]),
        (_("Student"), ward.name if ward else ""),
        (_("Amount"), money(Decimal(values["amount"]), values["currency"])),
        (_("Receipt"), values["receipt"]),
        (_("Reason"), values["reason"]),
    ]
    # A guardian gets a family page, since they may have no password.
    page = reverse("family_fees", args=[ward.uuid]) if ward and values["is_fee"] else values["page"]
    summary = f"{facts[2][1]}. {text} {values['reason']}".strip()
    return Wording(title % values, (_("See the payment"), page), summary, paragraphs=[text], facts=facts)


def _wording(status: str, *, is_fee: bool) -> tuple[str, str]:
    if status == PaymentStatus.PAID:
        text = _("Thank you. This fee is settled.") if is_fee else _("Thank you. You can start learning now.")
        return _("Payment confirmed: %(title)s"), text
    if status == PaymentStatus.REJECTED:
        return _("Payment not confirmed: %(title)s"), _("We could not confirm your payment. You can submit it again.")
    if is_fee:
        return _("Payment refunded: %(title)s"), _("Your payment has been refunded.")
    return _("Payment refunded: %(title)s"), _("The access that this payment bought has ended. Your progress is kept.")

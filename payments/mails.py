"""The one mail that each decision sends."""

from django.utils.translation import gettext as _

from core.mail import Mail, queue_mail, site_link
from core.templatetags.lectern import money
from institutions.models import Guardianship
from payments.models import Kind, Payment, PaymentStatus


def tell_payer(payment: Payment) -> None:
    if not (address := payment.payer.email or _guardians_address(payment)):
        return
    subject, text = _wording(payment)
    facts = [
        (_("For"), payment.title),
        (_("Student"), payment.student.name if payment.student != payment.payer else ""),
        (_("Amount"), money(payment.amount, payment.currency)),
        (_("Receipt"), payment.receipt_number),
        (_("Reason"), payment.reason),
    ]
    queue_mail(
        Mail(
            address,
            subject % {"title": payment.title},
            [text],
            facts=[(label, value) for label, value in facts if value],
            button=(_("See the payment"), site_link(_page(payment))),
        )
    )


def _page(payment: Payment) -> str:
    """The page that the mail links to. A guardian gets a family page, since they may have no password."""
    if payment.kind == Kind.FEE and (payment.payer != payment.student or not payment.payer.email):
        return f"/family/{payment.student.uuid}/fees/"
    return payment.get_absolute_url()


def _guardians_address(payment: Payment) -> str | None:
    links = Guardianship.objects.current().filter(ward=payment.student, institution=payment.institution)
    return links.order_by("created_at").values_list("guardian__email", flat=True).first()


def _wording(payment: Payment) -> tuple[str, str]:
    is_fee = payment.kind == Kind.FEE
    if payment.status == PaymentStatus.PAID:
        text = _("Thank you. This fee is settled.") if is_fee else _("Thank you. You can start learning now.")
        return _("Payment confirmed: %(title)s"), text
    if payment.status == PaymentStatus.REJECTED:
        return _("Payment not confirmed: %(title)s"), _("We could not confirm your payment. You can submit it again.")
    if is_fee:
        return _("Payment refunded: %(title)s"), _("Your payment has been refunded.")
    return _("Payment refunded: %(title)s"), _("The access that this payment bought has ended. Your progress is kept.")

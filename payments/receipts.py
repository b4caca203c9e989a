"""A payment's receipt, as a PDF."""

from datetime import datetime

from django.conf import settings
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core import pdf
from core.errors import NotFound
from core.templatetags.lectern import money
from institutions.models import Institution
from payments.models import Payment

LABEL_WIDTH = 48


def receipt_of(payment: Payment) -> pdf.Document:
    if not payment.receipt_number:
        raise NotFound(_("A receipt is issued once the payment has been confirmed."))
    heading = _("Receipt %(number)s") % {"number": payment.receipt_number}
    document = pdf.Document(heading)
    _issuer(document, payment.institution)
    document.ln(12)
    document.paragraph(heading, size=22, bold=True)
    if payment.refunded_at:
        refunded = _("Refunded on %(day)s") % {"day": _day(payment, payment.refunded_at)}
        document.paragraph(refunded, size=12, bold=True, colour=pdf.DANGER)
    document.rule()
    _fact(document, _("Paid on"), _day(payment, payment.paid_at))
    _fact(document, _("Received from"), payment.payer_name or payment.payer.name)
    _fact(document, _("Student"), payment.student.name)
    _fact(document, _("Method"), payment.get_method_display())
    _fact(document, _("Reference"), payment.reference)
    document.rule()
    _fact(document, payment.get_kind_display(), payment.title)
    _fact(document, _("Days of access"), str(payment.access_days or ""))
    _fact(document, _("Price"), money(payment.price, payment.currency))
    if payment.coupon_code:
        _fact(document, _("Coupon"), payment.coupon_code)
        _fact(document, _("Discount"), money(payment.discount, payment.currency))
    document.rule()
    _fact(document, _("Total paid"), money(payment.amount, payment.currency), size=15, bold=True)
    return document


def _issuer(document: pdf.Document, institution: Institution | None) -> None:
    document.paragraph(institution.name if institution else settings.SITE_NAME, size=15, bold=True, colour=pdf.ACCENT)
    contacts = [institution.address, institution.email, institution.phone] if institution else [settings.SITE_URL]
    for contact in filter(None, contacts):
        document.paragraph(contact, size=9.5, colour=pdf.MUTED)


def _fact(document: pdf.Document, label: str, value: str, *, size: float = 10.5, bold: bool = False) -> None:
    if value:
        document.paragraph(label, size=size, colour=pdf.MUTED, width=LABEL_WIDTH, new_x="RIGHT", new_y="TOP")
        document.paragraph(value, size=size, bold=bold)
        document.ln(1.5)


def _day(payment: Payment, moment: datetime | None) -> str:
    zone = payment.institution.zone if payment.institution else timezone.get_default_timezone()
    return date_format(timezone.localdate(moment, zone), "j F Y")

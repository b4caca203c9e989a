"""A certificate, as one landscape page."""

from django.http import HttpResponse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core import pdf
from core.errors import Conflict
from core.mail import site_link
from core.qr import qr_code
from courses.models import Certificate

GILT: pdf.Colour = (176, 134, 50)
MARGIN = 28
FOOT = 152
QR_SIDE = 34


def draw(certificate: Certificate) -> HttpResponse:
    document = pdf.Document(_("Certificate of completion"), "landscape")
    words = certificate.name + certificate.course_title + certificate.issuer + certificate.teacher_name
    if not document.can_write(words):
        raise Conflict(_("The PDF's fonts lack some of this certificate's letters. Print its web page instead."))
    document.set_auto_page_break(False)
    _frame(document)
    _statement(document, certificate)
    _facts(document, certificate)
    _seal(document, certificate)
    return document.download(f"certificate-{certificate.code}.pdf")


def _frame(document: pdf.Document) -> None:
    document.set_draw_color(*GILT)
    for inset, weight in ((10, 0.8), (12, 0.2)):
        document.set_line_width(weight)
        document.rect(inset, inset, document.w - 2 * inset, document.h - 2 * inset)
    document.line(document.w / 2 - 25, 101, document.w / 2 + 25, 101)


def _statement(document: pdf.Document, certificate: Certificate) -> None:
    def line(text: str, top: float, height: float, size: float, colour: pdf.Colour, bold: bool = False) -> None:
        box = pdf.Box(MARGIN, top, document.w - 2 * MARGIN, height)
        document.fit(text, box, size=size, colour=colour, bold=bold, align="C")

    line(certificate.issuer, 24, 14, 15, pdf.ACCENT, bold=True)
    line(_("Certificate of completion"), 40, 18, 30, pdf.INK)
    line(_("This certifies that"), 65, 8, 12, pdf.MUTED)
    line(certificate.name, 74, 25, 38, pdf.INK, bold=True)
    line(_("has completed every lesson of"), 106, 8, 12, pdf.MUTED)
    line(certificate.course_title, 115, 22, 22, pdf.ACCENT, bold=True)


def _facts(document: pdf.Document, certificate: Certificate) -> None:
    facts = {
        _("Completed on"): date_format(certificate.completed_on, "j F Y"),
        _("Code"): certificate.code,
        _("Teacher"): certificate.teacher_name,
    }
    for column, (label, value) in enumerate(facts.items()):
        if value:
            left, width = MARGIN + 58 * column, 80 if column == 2 else 54
            document.fit(label, pdf.Box(left, FOOT + 4, width, 6), size=9, colour=pdf.MUTED)
            document.fit(value, pdf.Box(left, FOOT + 10, width, 9), size=12, bold=True)
    check = _("To verify this certificate, scan the square or enter its code at %(address)s")
    box = pdf.Box(MARGIN, FOOT + 24, document.w - 2 * MARGIN - QR_SIDE, 8)
    document.fit(check % {"address": site_link("/certificates/verify/")}, box, size=9, colour=pdf.MUTED)


def _seal(document: pdf.Document, certificate: Certificate) -> None:
    code, left = qr_code(certificate.verification_url), document.w - MARGIN - QR_SIDE
    cell = QR_SIDE / code.size
    document.set_fill_color(0)
    for x, y, length in code.runs:
        document.rect(left + x * cell, FOOT + y * cell, length * cell, cell, "F")
    document.link(left, FOOT, QR_SIDE, QR_SIDE, certificate.verification_url)

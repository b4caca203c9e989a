"""Printed slips, by which a guardian who has no email address signs in without a text."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.credentials import codes
from accounts.models import User
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.mail import site_link
from core.models import AuditAction, Severity
from core.qr import QrCode, qr_code
from core.sorting import alphabetical
from institutions.models import Duty, Guardianship
from institutions.permissions import require_duty

LIFETIME = timedelta(days=14)
PATH = "/family/slip"
#: Their QR codes are drawn while the request waits.
MOST_AT_ONCE = 200


class Slip(NamedTuple):
    link: Guardianship
    children: Sequence[str]
    code: str
    expires_at: datetime

    @property
    def address(self) -> str:
        return site_link(PATH)

    @property
    def qr(self) -> QrCode:
        return qr_code(site_link(PATH, code=self.code))

    @property
    def language(self) -> str:
        return self.link.guardian.language or self.link.institution.language or settings.LANGUAGE_CODE


@transaction.atomic
def issue_slip(link: Guardianship, *, actor: User) -> Slip:
    """One slip for all of a guardian's children, in place of any earlier one."""
    require_duty(actor, link.institution, Duty.STUDENTS)
    guardian = lock(link.guardian)
    if guardian.email:
        raise Invalid(_("They have an email address, so they sign in by the mailed link."))
    links = Guardianship.objects.reachable().by_phone().filter(guardian=guardian, institution=link.institution_id)
    if not (children := list(links.order_by(alphabetical("ward__name")).values_list("ward__name", flat=True))):
        raise Invalid(_("Their account cannot be opened by a slip. It is suspended, or has other rights."))
    if guardian.has_purchased:
        raise Invalid(_("They have bought a course, so only a code texted to them opens their account."))
    if (code := codes.issue_slip(guardian, LIFETIME)) is None:
        raise Conflict(_("They have had %(count)d slips in a day. Try again tomorrow.") % {"count": codes.MAX_A_DAY})
    audit.record(
        AuditAction.GUARDIAN_SLIP_ISSUED,
        f"A sign-in slip was made for {link}",
        actor=actor,
        target=guardian,
        institution=link.institution,
        severity=Severity.WARNING,
    )
    return Slip(link, children, code, timezone.now() + LIFETIME)

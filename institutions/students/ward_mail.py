"""The mail that tells a guardian of an enrolment."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core.mail import Mail, queue_mail, site_link
from institutions.models import Institution
from institutions.students.credentials import Secret

FIRST_SIGN_IN_PATH = "/first-sign-in"


class Letter(NamedTuple):
    to: str
    guardian: str
    student: str
    #: None for a child who keeps the sign-in that they have.
    secret: Secret | None


def send(institution: Institution, letters: Iterable[Letter], *, urgent: bool = False) -> None:
    """The wording is looked up once, since an import sends a thousand of these at a time."""
    names = {"institution": institution.name}
    hello, enrolled = _("Hello %(guardian)s,"), _("%(student)s is enrolled at %(institution)s.")
    welcome = _("Welcome to %(institution)s - Your Access Credentials") % names
    again, keeps = _("A new year at %(institution)s") % names, _("Their username and password stay as they are.")
    steps = _("Sign in with the details below, then choose the username and password that they will use from now on.")
    labels = _("Student"), _("Temporary code"), _("Temporary password"), _("Use them by")
    button = _("Set up the account")
    footnote = _(
        "The details work for 5 days, and only until the account is set up. You have an account of your own at this "
        "address: follow your child's classes and fees at %(address)s"
    ) % {"address": site_link("/family/")}
    deadline = cache(lambda end: f"{date_format(end.astimezone(institution.zone), 'j F Y, H:i')} ({institution.zone})")

    def mail(letter: Letter) -> Mail:
        opening = [hello % {"guardian": letter.guardian}, enrolled % {"student": letter.student, **names}]
        if letter.secret is None:
            return Mail(letter.to, again, [*opening, keeps])
        code, password, expires_at = letter.secret
        facts = list(zip(labels, (letter.student, code, password, deadline(expires_at)), strict=True))
        link = site_link(FIRST_SIGN_IN_PATH, code=code)
        return Mail(letter.to, welcome, [*opening, steps], facts, button=(button, link), footnote=footnote)

    queue_mail(*map(mail, letters), urgent=urgent)

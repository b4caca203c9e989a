"""The mail, or the text, that tells a guardian of an enrolment."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from itertools import starmap
from typing import NamedTuple

from django.db.models import Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts.models import User, normalize_email
from core.languages import speaking
from core.mail import Mail, site_link
from institutions.models import Institution
from institutions.students.credentials import Secret
from notifications.channels.base import Text
from notifications.sending import Direct, send_directly

FIRST_SIGN_IN_PATH = "/first-sign-in"


class Letter(NamedTuple):
    to: str
    guardian: str
    student: str
    #: None for a child who keeps the sign-in that they have.
    secret: Secret | None
    #: Without it, the guardian is whoever has the address.
    guardian_id: int | None = None
    ward_id: int | None = None


def send(
    institution: Institution,
    letters: Iterable[Letter],
    *,
    urgent: bool = False,
    sender: User | None = None,
    event: str = "",
) -> None:
    letters = list(letters)
    addresses = [letter.to for letter in letters if letter.guardian_id is None]
    found = User.objects.filter(Q(pk__in=[letter.guardian_id for letter in letters]) | Q(email__in=addresses))
    guardians = {key: user for user in found.only("email", "language") for key in (user.pk, user.email)}
    by_language = defaultdict(list)
    for letter in letters:
        guardian = guardians[letter.guardian_id or normalize_email(letter.to)]
        by_language[guardian.language].append((guardian, letter))
    for language, theirs in by_language.items():
        with speaking(language, institution.language):
            messages = list(starmap(_writer(institution), theirs))
        send_directly(messages, institution_id=institution.pk, sender=sender, urgent=urgent, event=event)


def _writer(institution: Institution) -> Callable[[User, Letter], Direct]:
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

    def message(guardian: User, letter: Letter) -> Direct:
        full = mail(letter)
        if letter.to:
            return Direct(guardian, full.subject, full, about_id=letter.ward_id)
        details = [f"{label}: {value}" for label, value in full.facts[1:3]] or [keeps]
        text = Text(institution.name, " ".join([full.paragraphs[1], *details]), full.button[1] if full.button else "")
        return Direct(guardian, full.subject, text=text, about_id=letter.ward_id)

    return message

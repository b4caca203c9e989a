"""Signing in a guardian who has no email address, by a texted code or a printed slip."""

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from accounts.credentials import codes
from accounts.errors import BadCode
from accounts.models import OneTimeCode, Purpose, User
from accounts.permissions import ON_PAGES, admit
from core.languages import speaking
from core.phones import number_of
from institutions.models import Guardianship, Institution
from institutions.models.wards import GuardianshipQuerySet
from notifications.channels.base import Text
from notifications.sending import Direct, send_directly


def readings_of(phone: str) -> dict[str, str]:
    """The number that a phone is in each institution's country. The page does not know which school is meant."""
    countries = {"", *Institution.objects.order_by().values_list("country", flat=True).distinct()}
    return {country: number for country in countries if (number := number_of(phone, country))}


@transaction.atomic
def send_codes(phone: str) -> None:
    """Does nothing, and says nothing, for a number that no school has entered.

    Each school that has it texts a code of its own, which opens only that school's account.
    """
    links = _links_at(phone).reachable().select_related("guardian", "institution").order_by("guardian")
    for guardian, institution in {link.guardian: link.institution for link in links}.items():
        if code := codes.issue_text_code(guardian):
            with speaking(guardian.language, institution.language):
                body = _("%(code)s is your sign-in code. It works for 15 minutes. Do not tell it to anyone.")
                text = Text(institution.name, body % {"code": code}, code=code)
            message = Direct(guardian, _("Sign-in code"), text=text)
            send_directly([message], institution_id=institution.pk, sender=None, urgent=True)


def use_code(phone: str, code: str) -> User:
    """Call this outside any transaction, or a wrong try would be rolled back."""
    refusal = BadCode()
    for guardian in User.objects.filter(pk__in=_links_at(phone).values("guardian")).order_by("pk"):
        try:
            return _use(codes.find_code(guardian, code, Purpose.TEXT))
        except BadCode as error:
            # "Expired" and "used" are said only of a code that is right.
            refusal = refusal if type(error) is BadCode else error
    raise refusal


def use_slip(code: str) -> User:
    slip = codes.find_slip(code)
    if slip.user.has_purchased:
        raise BadCode
    return _use(slip)


def _use(code: OneTimeCode) -> User:
    def arrive(user: User) -> None:
        if not Guardianship.objects.current().by_phone().filter(guardian=user).exists():
            raise BadCode
        admit(user, ON_PAGES)

    return codes.redeem(code, arrive)


def _links_at(phone: str) -> GuardianshipQuerySet:
    at = Q(pk__in=[])
    for country, number in readings_of(phone).items():
        at |= Q(institution__country=country, number=number)
    return Guardianship.objects.current().by_phone().filter(at)

"""Guardians: their accounts, and their links to wards."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from uuid import UUID

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from accounts.authentication import sign_ins
from accounts.credentials import codes
from accounts.models import Purpose, Reach, User, normalize_email
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from core.phones import require_number
from institutions.errors import WardNotFound
from institutions.models import Guardianship, Institution, WardEnrollment, WardStatus
from institutions.permissions import require_admin
from institutions.students import credentials, wards
from notifications.sending import withdraw_about

DETAILS = ["first_name", "last_name", "phone", "relation", "age"]


class Account(NamedTuple):
    pk: int
    uuid: UUID


def accounts_for(names: Mapping[str, tuple[str, str]]) -> dict[str, Account]:
    """The account at each address. Those that are missing are made with no password, and with the names given."""
    found = _accounts(names)
    if missing := sorted(names.keys() - found.keys()):
        # Another institution may be adding the same parent at this moment.
        User.objects.bulk_create([_account(email, *names[email]) for email in missing], ignore_conflicts=True)
        found |= _accounts(missing)
    return found


def phone_accounts_for(institution: Institution, names: Mapping[str, tuple[str, str]]) -> dict[str, Account]:
    """As `accounts_for`, for numbers. No other institution shares these accounts. The caller has locked this one."""
    if not names:
        return {}
    links = Guardianship.objects.by_phone().filter(institution=institution, number__in=list(names))
    rows = links.values_list("number", "guardian", "guardian__uuid")
    found = {number: Account(pk, uuid) for number, pk, uuid in rows}
    made = {number: _account("", *names[number]) for number in sorted(names.keys() - found.keys())}
    User.objects.bulk_create(made.values())
    return found | {number: Account(user.pk, user.uuid) for number, user in made.items()}


@transaction.atomic
def add_guardian(enrollment: WardEnrollment, values: dict[str, Any], *, actor: User) -> Guardianship:
    """Give a ward another guardian, who has an `email`, a `phone` or both."""
    require_admin(actor, institution := enrollment.institution)
    lock(institution)
    if lock(enrollment).deleted_at:
        raise WardNotFound
    values = dict(values)
    email = normalize_email(values.pop("email", ""))
    link = Guardianship(institution=institution, ward=enrollment.student)
    assign(link, values, DETAILS)
    validate(link)
    _read_new_phone(link)
    link.guardian = _account_for(link, email)
    link.save()
    description = f"{link} became a guardian of {link.ward}"
    audit.record(
        AuditAction.GUARDIAN_ADDED,
        description,
        actor=actor,
        target=link,
        institution=institution,
        severity=Severity.WARNING,
    )
    return link


@transaction.atomic
def update_guardian(link: Guardianship, values: dict[str, Any], *, actor: User) -> Guardianship:
    """Correct a guardian's details, and change nobody's account.

    A new `email` moves the link to the account at that address. With no email, a new `phone` moves it likewise.
    """
    require_admin(actor, link.institution)
    lock(link.institution)
    values = dict(values)
    earlier, earlier_number = lock(link).guardian, link.number
    email = normalize_email(values.pop("email", earlier.email or ""))
    before = assign(link, values, DETAILS)
    validate(link)
    if "phone" in before:
        _read_new_phone(link)
    if email != (earlier.email or ""):
        before["email"] = earlier.email
    if is_moved := "email" in before or (not email and link.number != earlier_number):
        link.guardian = _account_for(link, email)
    if not before:
        return link
    link.save()
    audit.record(
        AuditAction.GUARDIAN_UPDATED,
        f"The guardian {link} of {link.ward} was changed",
        actor=actor,
        target=link,
        institution=link.institution,
        severity=Severity.WARNING if is_moved else Severity.INFO,
        before=before,
        after={name: email if name == "email" else getattr(link, name) for name in before},
    )
    if is_moved:
        _end_access(earlier, link.ward, link.guardian)
    if is_moved and (enrollments := link.enrollments.existing()):
        # What was sent to the wrong address must stop working.
        credentials.drop(link.ward)
        if waiting := enrollments.filter(status=WardStatus.PENDING).first():
            wards.resend_credentials(waiting, actor=actor)
    return link


@transaction.atomic
def remove_guardian(link: Guardianship, *, actor: User) -> None:
    """End a link. The ward's enrolments pass to another of their guardians."""
    require_admin(actor, link.institution)
    lock(link.institution)
    others = link.institution.guardianships.filter(ward=lock(link).ward_id).exclude(pk=link.pk)
    successor = others.order_by("created_at").first()
    if successor is None:
        raise Conflict(_("A ward needs a guardian. Change this one's details instead."))
    if link.enrollments.update(guardianship=successor):
        credentials.drop(link.ward)
    description = f"{link} is no longer a guardian of {link.ward}"
    audit.record(AuditAction.GUARDIAN_REMOVED, description, actor=actor, target=link, institution=link.institution)
    link.delete()
    _end_access(link.guardian, link.ward)


def read_phones_again(institution: Institution) -> None:
    """After a change of country. The caller has locked the institution."""
    changed = []
    for link in institution.guardianships.exclude(phone="").annotate(email=F("guardian__email")):
        earlier = link.number
        link.read_phone(institution.country)
        if link.number == earlier:
            continue
        if earlier and not link.email:
            # It is their sign-in, which must not pass to whoever has the same digits in another country.
            link.phone = link.number = earlier
        changed.append(link)
    Guardianship.objects.bulk_update(changed, ["phone", "number"], batch_size=200)


def _read_new_phone(link: Guardianship) -> None:
    require_number(link.phone, link.institution.country, "phone")
    link.read_phone(link.institution.country)


def _account_for(link: Guardianship, email: str) -> User:
    name = link.first_name, link.last_name
    if email:
        account = accounts_for({email: name})[email]
    elif link.number:
        account = phone_accounts_for(link.institution, {link.number: name})[link.number]
    else:
        require_number(link.phone, link.institution.country, "phone")
        raise Invalid(_("Give an email address, a phone number or both."), "email")
    guardian = User.objects.get(pk=account.pk)
    if guardian.deleted_at:
        raise Invalid(_("The account with this address has been deleted."), "email")
    if guardian == link.ward:
        raise Invalid(_("This is the student's own address."), "email")
    if Guardianship.objects.filter(guardian=guardian, ward=link.ward_id).exists():
        if email:
            raise Conflict(_("The ward already has a guardian at this address."), "email")
        raise Conflict(_("The ward already has a guardian who signs in with this number."), "phone")
    return guardian


def _end_access(guardian: User, ward: User, successor: User | None = None) -> None:
    withdraw_about(ward, guardian, successor=successor)
    if not (guardian.email or guardian.username or guardian.card_id):
        # If the number was a mistake, this child's guardian may hold a slip to another family's account.
        codes.revoke(lock(guardian), Purpose.SLIP)
        codes.revoke(guardian, Purpose.TEXT)
        sign_ins.end_all(guardian)


def _accounts(emails: Any) -> dict[str, Account]:
    rows = User.objects.filter(email__in=list(emails)).values_list("email", "pk", "uuid")
    return {email: Account(pk, uuid) for email, pk, uuid in rows}


def _account(email: str, first_name: str, last_name: str) -> User:
    name = f"{first_name} {last_name}".strip()
    user = User(name=name, family_name=last_name, email=email, password=UNUSABLE_PASSWORD_PREFIX)
    if not email:
        # There is no address to wait for.
        user.unverified_reach = Reach.EVERYTHING
    user.normalize()
    return user

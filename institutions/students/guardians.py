"""Guardians: their accounts, and their links to wards."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple
from uuid import UUID

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from accounts.authentication import sign_ins
from accounts.credentials import codes
from accounts.models import Purpose, Reach, User, normalize_email
from accounts.permissions import Actor
from accounts.registration import free_addresses
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from core.phones import require_number
from core.sorting import alphabetical
from core.text import name_key
from institutions.errors import WardNotFound
from institutions.models import (
    Duty,
    Guardianship,
    Institution,
    MemberRole,
    Membership,
    Relation,
    WardStatus,
)
from institutions.permissions import require_duty
from institutions.students import credentials, wards
from notifications.sending import withdraw_about

DETAILS = ["first_name", "last_name", "phone", "relation", "age"]


class Account(NamedTuple):
    pk: int
    uuid: UUID


class NewGuardian(NamedTuple):
    """They need an email or a phone."""

    first_name: str
    last_name: str = ""
    email: str = ""
    phone: str = ""
    relation: str = Relation.GUARDIAN
    age: int | None = None


@transaction.atomic
def accounts_for(names: Mapping[str, tuple[str, str]]) -> dict[str, Account]:
    """The account at each address. Those that are missing are made with no password, and with the names given."""
    free_addresses(list(names))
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
def link_guardians(
    institution: Institution, given: Collection[tuple[User, NewGuardian]], *, actor: Actor
) -> list[Guardianship]:
    """Give students guardians. One whom the student has already is passed over, and a sibling's keeps one account.

    A student who has not accepted the link to their account is passed over too, since a guardian would see it.
    """
    require_duty(actor, institution, Duty.STUDENTS)
    waiting = institution.memberships.filter(is_accepted=False, user__in=[ward for ward, _each in given])
    passed_over = set(waiting.values_list("user", flat=True))
    given = [(ward, each) for ward, each in given if ward.pk not in passed_over]
    if not given:
        return []
    lock(institution)
    links = [(_new_link(institution, ward, each), normalize_email(each.email)) for ward, each in given]
    accounts = _accounts_of(institution, links)
    held = set(
        institution.guardianships.filter(ward__in=[ward for ward, _each in given]).values_list("guardian", "ward")
    )
    added = []
    for (link, _email), account in zip(links, accounts, strict=True):
        if account == link.ward_id:
            raise Invalid(_("This is the student's own address."), "email")
        if (account, link.ward_id) not in held:
            held.add((account, link.ward_id))
            link.guardian_id = account
            added.append(link)
    Guardianship.objects.bulk_create(added)
    choose_payers(institution, {link.ward_id for link in added})
    audit.record_all(
        audit.event(
            AuditAction.GUARDIAN_ADDED,
            f"{link} became a guardian of {link.ward}",
            actor=actor,
            target=link,
            institution=institution,
            severity=Severity.WARNING,
        )
        for link in added
    )
    return added


@transaction.atomic
def add_guardian(student: Membership, values: dict[str, Any], *, actor: User) -> Guardianship:
    """Give a student another guardian, who has an `email`, a `phone` or both."""
    require_duty(actor, institution := student.institution, Duty.STUDENTS)
    lock(institution)
    if lock(student).role != MemberRole.STUDENT or student.user.deleted_at:
        raise WardNotFound
    if not student.is_accepted:
        raise Conflict(_("They have not accepted the link to their account yet, so they can be given no guardian."))
    if added := link_guardians(institution, [(student.user, NewGuardian(**values))], actor=actor):
        added[0].refresh_from_db()
        return added[0]
    raise _already_a_guardian(values.get("email", ""))


def choose_payers(institution: Institution, ward_ids: Collection[int]) -> None:
    """Give each ward who has no paying guardian the one who pays for a sibling, or else their first.

    A guardian whose account is deleted pays only while the ward has no other.
    """
    links = institution.guardianships
    living = links.filter(ward__in=ward_ids, guardian__deleted_at=None)
    replaced = links.filter(ward__in=living.values("ward")).exclude(guardian__deleted_at=None)
    replaced.filter(is_payer=True).update(is_payer=False)
    unpaid = links.filter(ward__in=ward_ids).exclude(ward__in=links.filter(is_payer=True).values("ward"))
    unpaid = unpaid.exclude(pk__in=replaced)
    by_ward = defaultdict(list)
    for pk, ward, guardian in unpaid.order_by("created_at").values_list("pk", "ward", "guardian"):
        by_ward[ward].append((pk, guardian))
    paying = set(links.filter(is_payer=True, guardian__in=unpaid.values("guardian")).values_list("guardian", flat=True))
    chosen = []
    for theirs in by_ward.values():
        pk, guardian = next((each for each in theirs if each[1] in paying), theirs[0])
        paying.add(guardian)
        chosen.append(pk)
    links.filter(pk__in=chosen).update(is_payer=True)


@transaction.atomic
def make_payer(link: Guardianship, *, actor: User) -> None:
    """This takes the child out of one family, and into that of this guardian's other children."""
    require_duty(actor, institution := link.institution, Duty.STUDENTS, Duty.MONEY)
    lock(institution)
    if lock(link).is_payer:
        return
    institution.guardianships.filter(ward=link.ward_id).update(is_payer=False)
    link.is_payer = True
    link.save(update_fields=["is_payer"])
    description = f"{link} now pays the fees of {link.ward}"
    audit.record(AuditAction.GUARDIAN_UPDATED, description, actor=actor, target=link, institution=institution)


@transaction.atomic
def update_guardian(link: Guardianship, values: dict[str, Any], *, actor: User) -> Guardianship:
    """Correct a guardian's details, and change nobody's account.

    A new `email` moves the link to the account at that address. With no email, a new `phone` moves it likewise.
    """
    require_duty(actor, link.institution, Duty.STUDENTS)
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
        metadata={"earlier_guardian": earlier.uuid} if is_moved else None,
    )
    if is_moved:
        _end_access(earlier, link.ward, link.guardian)
    enrollments = link.enrollments.existing()
    if is_moved and (enrollments or not link.ward.ward_enrollments.exists()):
        # What was sent to the wrong address must stop working.
        credentials.drop(link.ward)
        if waiting := enrollments.filter(status=WardStatus.PENDING).first():
            wards.resend_credentials(waiting, actor=actor)
    return link


def links_to_siblings(link: Guardianship) -> list[Guardianship]:
    """The same person's links to other children here. A mistyped number shares an account, but not a name."""
    others = link.institution.guardianships.current().filter(guardian=link.guardian_id).exclude(pk=link.pk)
    others = others.select_related("ward").order_by(alphabetical("ward__name"))
    return [each for each in others if name_key(each.name) == name_key(link.name)]


@transaction.atomic
def update_guardian_of_all(link: Guardianship, values: dict[str, Any], *, actor: User) -> Guardianship:
    """`update_guardian` for each of their children, who so stay one family. The relation is this child's alone."""
    require_duty(actor, lock(link.institution), Duty.STUDENTS)
    others = links_to_siblings(lock(link))
    update_guardian(link, values, actor=actor)
    for other in others:
        update_guardian(other, {name: value for name, value in values.items() if name != "relation"}, actor=actor)
    return link


@transaction.atomic
def remove_guardian(link: Guardianship, *, actor: User) -> None:
    """End a link. The ward's enrolments pass to another of their guardians."""
    require_duty(actor, link.institution, Duty.STUDENTS)
    lock(link.institution)
    others = link.institution.guardianships.filter(ward=lock(link).ward_id).exclude(pk=link.pk)
    successor = others.order_by("created_at").first()
    if successor is None and link.enrollments.exists():
        raise Conflict(_("A ward needs a guardian. Change this one's details instead."))
    if link.enrollments.update(guardianship=successor) or not link.ward.ward_enrollments.exists():
        credentials.drop(link.ward)
    audit.record(
        AuditAction.GUARDIAN_REMOVED,
        f"{link} is no longer a guardian of {link.ward}",
        actor=actor,
        target=link,
        institution=link.institution,
        before={name: getattr(link, name) for name in ("first_name", "last_name", "phone")},
        after={},
        metadata={"earlier_guardian": link.guardian.uuid},
    )
    link.delete()
    choose_payers(link.institution, [link.ward_id])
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
    if guardian == link.ward:
        raise Invalid(_("This is the student's own address."), "email")
    if link.institution.guardianships.filter(guardian=guardian, ward=link.ward_id).exists():
        raise _already_a_guardian(email)
    return guardian


def _already_a_guardian(email: str) -> Conflict:
    if email:
        return Conflict(_("The ward already has a guardian at this address."), "email")
    return Conflict(_("The ward already has a guardian who signs in with this number."), "phone")


def _new_link(institution: Institution, ward: User, guardian: NewGuardian) -> Guardianship:
    link = Guardianship(institution=institution, ward=ward, **{name: getattr(guardian, name) for name in DETAILS})
    validate(link)
    _read_new_phone(link)
    if not (guardian.email or link.number):
        raise Invalid(_("Give an email address, a phone number or both."), "email")
    return link


def _accounts_of(institution: Institution, links: list[tuple[Guardianship, str]]) -> list[int]:
    """The account of each link and address. With no address, it is that of a guardian of the same name and number."""
    by_email = accounts_for({email: (link.first_name, link.last_name) for link, email in reversed(links) if email})
    numbers = {link.number for link, email in links if not email}
    known = institution.guardianships.filter(number__in=numbers, guardian__deleted_at=None)
    named = {(link.number, name_key(link.name)): link.guardian_id for link in known}
    named |= {(link.number, name_key(link.name)): by_email[email].pk for link, email in links if email}
    unnamed = [link for link, email in links if not email and (link.number, name_key(link.name)) not in named]
    names = {link.number: (link.first_name, link.last_name) for link in reversed(unnamed)}
    by_number = phone_accounts_for(institution, names)
    return [
        by_email[email].pk if email else named.get((link.number, name_key(link.name))) or by_number[link.number].pk
        for link, email in links
    ]


def _end_access(guardian: User, ward: User, successor: User | None = None) -> None:
    elsewhere = guardian.ward_links.filter(ward=ward).values_list("institution", flat=True)
    withdraw_about(ward, guardian, successor=successor, except_from=list(elsewhere))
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

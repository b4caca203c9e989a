"""Every name, address and number that a person has or once had."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Q, QuerySet

from accounts.models import User
from core.models import AuditAction, AuditEvent
from institutions.models import Guardianship, Membership, StudentRecord, WardEnrollment
from privacy.applications import applications_of, contacts_of
from privacy.traces import Traces

#: Release 1.0 kept an earlier name only in the wording of these.
_NAMED_IN = {
    AuditAction.USER_CREATED: "An account was made for (.+)",
    AuditAction.USER_REGISTERED: "(.+) signed up",
    AuditAction.LOGIN_SUCCESS: "(.+) signed in",
    AuditAction.PROFILE_UPDATED: "The profile of (.+) was changed",
}
_ENDS_A_LINK = [AuditAction.GUARDIAN_UPDATED, AuditAction.GUARDIAN_REMOVED]


@dataclass
class Aliases:
    names: set[str] = field(default_factory=set)
    addresses: set[str] = field(default_factory=set)
    phones: set[str] = field(default_factory=set)
    #: Admission numbers and roster ids. Each means something at one institution only.
    numbers: set[str] = field(default_factory=set)


def aliases_of(user: User) -> Aliases:
    found = Aliases({user.name}, addresses_of(user), {user.phone})
    for name, address, number in user.memberships.values_list("listed_name", "listed_email", "admission_number"):
        found.names.add(name)
        found.addresses |= _not_taken({address}, user)
        found.numbers.add(number)
    for key in WardEnrollment.objects.filter(student=user).values_list("child_key", flat=True):
        found.names.add(key.partition(" ")[2])
    found.names.update(user.certificates.values_list("name", flat=True), _names_in_log(user))
    links = list(user.ward_links.all())
    for link in links:
        found.names.add(link.name)
        found.phones.add(link.number or link.phone)
    found.names.update(application.name for application in applications_of(user, Traces(found.names)))
    for contact in contacts_of(user, Traces(found.names), found.addresses):
        found.names.add(str(contact))
        found.addresses |= _not_taken({contact.email}, user)
        found.phones.add(contact.number or contact.phone)
    records = list(records_of(user, found))
    for record in records:
        found.names.add(record.name)
        found.addresses |= _not_taken({record.email}, user)
        found.numbers.add(record.enrollment_id)
    for event in AuditEvent.objects.filter(target_id__in=[user.uuid, *(each.pk for each in records)]).exclude(
        before__isnull=True
    ):
        before = event.before or {}
        found.names.add(before.get("name", ""))
        found.addresses |= _not_taken({before.get("email")}, user) if "email" in before else set()
        found.phones.add(before.get("phone", ""))
        found.numbers.update(before.get(key, "") for key in ("admission_number", "enrollment_id"))
    for details in _earlier_details(user, links, found.addresses):
        found.names.add(f"{details.get('first_name', '')} {details.get('last_name', '')}".strip())
        found.phones.add(details.get("phone", ""))
    return Aliases(*(set(filter(None, each)) for each in vars(found).values()))


def addresses_of(user: User) -> set[str]:
    """Their address, and those that they had before and nobody has taken since."""
    changes = AuditEvent.objects.filter(action=AuditAction.EMAIL_CHANGED, target_id=user.uuid)
    earlier = ((before or {}).get("email") for before in changes.values_list("before", flat=True))
    return _not_taken({user.email, *earlier}, user)


def records_of(user: User, aliases: Aliases) -> QuerySet[StudentRecord]:
    """Their claimed ones, and unclaimed ones with their proved address, or another of theirs and their name."""
    names = Traces(aliases.names)
    waiting = StudentRecord.objects.filter(claimed_by=None, former_member=None, email__in=aliases.addresses)
    listed = [
        record.pk
        for record in waiting
        if (record.email == user.email and user.is_verified) or names.is_name(record.name)
    ]
    return StudentRecord.objects.filter(Q(claimed_by=user) | Q(former_member__user=user) | Q(pk__in=listed))


def links_lost(user: User, addresses: Collection[str]) -> QuerySet[AuditEvent]:
    """The events in which a link to a child was removed from this account, or moved to another."""
    theirs = Q(metadata__earlier_guardian=str(user.uuid))
    for address in addresses:
        theirs |= Q(before__email=address)
    return AuditEvent.objects.filter(theirs, action__in=_ENDS_A_LINK)


def accounts_left_behind(user: User) -> list[User]:
    """Accounts in a guardian's name that a correction of their address or number left with no child."""
    links = list(user.ward_links.all())
    moves = AuditEvent.objects.filter(action=AuditAction.GUARDIAN_UPDATED, target_id__in=[link.pk for link in links])
    ids = [move.metadata.get("earlier_guardian") for move in moves]
    addresses = [(move.before or {}).get("email") for move in moves]
    earlier = User.objects.filter(Q(uuid__in=filter(None, ids)) | Q(email__in=filter(None, addresses)))
    names = Traces([user.name, *(link.name for link in links)])
    return [each for each in earlier.filter(ward_links=None).exclude(pk=user.pk) if names.is_name(each.name)]


def is_unused(account: User) -> bool:
    """An institution made it, and nobody has ever come into it."""
    return (
        account.password.startswith(UNUSABLE_PASSWORD_PREFIX)
        and not (account.is_verified or account.last_login or account.is_staff)
        and not AuditEvent.objects.filter(actor=account).exists()
        and not Membership.objects.filter(user=account).exists()
    )


def _not_taken(addresses: set[Any], user: User) -> set[str]:
    held = {address.lower() for address in addresses if address}
    return held - set(User.objects.exclude(pk=user.pk).filter(email__in=held).values_list("email", flat=True))


def _names_in_log(user: User) -> Iterator[str]:
    events = AuditEvent.objects.filter(target_id=user.uuid, action__in=_NAMED_IN).order_by()
    for action, description in events.values_list("action", "description").distinct():
        if named := re.fullmatch(_NAMED_IN[AuditAction(action)], description):
            yield named[1]


def _earlier_details(user: User, links: list[Guardianship], addresses: set[str]) -> Iterator[dict[str, Any]]:
    """What each link said while it was theirs. Its changes are undone one by one, from the latest."""
    lost = dict(links_lost(user, addresses).values_list("pk", "target_id"))
    for link_id in {*lost.values(), *(link.pk for link in links)}:
        details: dict[str, Any] = dict(Guardianship.objects.filter(pk=str(link_id)).values().first() or {})
        is_theirs = details.get("guardian_id") == user.pk
        for event in AuditEvent.objects.filter(target_id=link_id, action__in=_ENDS_A_LINK):
            details = details | (event.before or {})
            if is_move(event):
                is_theirs = event.pk in lost
            if is_theirs:
                yield details


def is_move(event: AuditEvent) -> bool:
    return "earlier_guardian" in event.metadata or "email" in (event.before or {})

"""Guardians: their accounts, and their links to wards."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from uuid import UUID

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User, normalize_email
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from institutions.models import Guardianship, WardStatus
from institutions.permissions import require_admin
from institutions.students import credentials, wards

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


@transaction.atomic
def update_guardian(link: Guardianship, values: dict[str, Any], *, actor: User) -> Guardianship:
    """Correct a guardian's details. A new `email` moves the link to that address, and changes nobody's account."""
    require_admin(actor, link.institution)
    lock(link.institution)
    values = dict(values)
    email = normalize_email(values.pop("email", "")) or lock(link).guardian.email
    before = assign(lock(link), values, DETAILS)
    validate(link)
    if email and email != link.guardian.email:
        before["email"] = link.guardian.email
        link.guardian = _replacement(link, email)
    if not before:
        return link
    link.save()
    audit.record(
        AuditAction.GUARDIAN_UPDATED,
        f"The guardian {link} of {link.ward} was changed",
        actor=actor,
        target=link,
        institution=link.institution,
        severity=Severity.WARNING if "email" in before else Severity.INFO,
        before=before,
        after={name: email if name == "email" else getattr(link, name) for name in before},
    )
    if "email" in before and (enrollments := link.enrollments.existing()):
        # What was mailed to the wrong address must stop working.
        credentials.drop(link.ward)
        if waiting := enrollments.filter(status=WardStatus.PENDING).first():
            wards.resend_credentials(waiting, actor=actor)
    return link


@transaction.atomic
def remove_guardian(link: Guardianship, *, actor: User) -> None:
    """End a link. The ward's enrolments pass to another of their guardians."""
    require_admin(actor, link.institution)
    lock(link.institution)
    successor = Guardianship.objects.filter(ward=link.ward_id).exclude(pk=link.pk).order_by("created_at").first()
    if successor is None:
        raise Conflict(_("A ward needs a guardian. Change this one's details instead."))
    if link.enrollments.update(guardianship=successor):
        credentials.drop(link.ward)
    description = f"{link} is no longer a guardian of {link.ward}"
    audit.record(AuditAction.GUARDIAN_REMOVED, description, actor=actor, target=link, institution=link.institution)
    link.delete()


def _replacement(link: Guardianship, email: str) -> User:
    guardian = User.objects.get(pk=accounts_for({email: (link.first_name, link.last_name)})[email].pk)
    if guardian.deleted_at:
        raise Invalid(_("The account with this address has been deleted."), "email")
    if guardian == link.ward:
        raise Invalid(_("This is the student's own address."), "email")
    if Guardianship.objects.filter(guardian=guardian, ward=link.ward_id).exists():
        raise Conflict(_("The ward already has a guardian at this address."), "email")
    return guardian


def _accounts(emails: Any) -> dict[str, Account]:
    rows = User.objects.filter(email__in=list(emails)).values_list("email", "pk", "uuid")
    return {email: Account(pk, uuid) for email, pk, uuid in rows}


def _account(email: str, first_name: str, last_name: str) -> User:
    name = f"{first_name} {last_name}".strip()
    user = User(name=name, family_name=last_name, email=email, password=UNUSABLE_PASSWORD_PREFIX)
    user.normalize()
    return user

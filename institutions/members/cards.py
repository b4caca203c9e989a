"""Student and lecturer ids. A person has one, from the first institution to issue it, and can sign in with it."""

import secrets

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from accounts.models import User
from core import audit
from core.locks import lock
from core.models import AuditAction
from institutions.errors import NotAccepted
from institutions.models import MemberRole, Membership
from institutions.permissions import duties_over, require_duty

DIGITS = 9


def cards_of(user: User) -> QuerySet[Membership]:
    """The memberships for which this person can show a card."""
    return user.memberships.live().select_related("institution").order_by("created_at")


@transaction.atomic
def issue_card_id(membership: Membership, *, actor: User) -> str:
    """Give a member their id, unless they have one. They may ask for it themselves."""
    institution, user = membership.institution, membership.user
    if actor != user:
        require_duty(actor, institution, *duties_over(membership.role))
    if not membership.is_accepted:
        raise NotAccepted
    if card_id := lock(user).card_id:
        return card_id
    prefix = f"{institution.code}-LEC" if membership.role == MemberRole.TEACHER else institution.code
    while True:
        user.card_id = card_id = f"{prefix}-{secrets.randbelow(10**DIGITS):0{DIGITS}d}"
        try:
            with transaction.atomic():
                user.save(update_fields=["card_id"])
        except IntegrityError:
            # Someone else already has this random number.
            continue
        audit.record(
            AuditAction.CARD_ISSUED,
            f"{user} was given the id {card_id}",
            actor=actor,
            target=user,
            institution=institution,
        )
        return card_id

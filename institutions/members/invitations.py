"""Accounts that an institution makes for its students and lecturers, who activate them by a mailed link."""

import secrets
from typing import Any, NamedTuple

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.credentials import codes, passwords, verification
from accounts.errors import BadCode, EmailTaken
from accounts.models import Purpose, Reach, Status, User, normalize_email
from core import audit
from core.errors import Invalid, TooManyRequests
from core.languages import speaking
from core.locks import lock
from core.mail import Mail, site_link
from core.models import AuditAction
from institutions.errors import NotAccepted
from institutions.members import admins, cards, memberships, people
from institutions.models import Institution, MemberRole, Membership
from institutions.permissions import controls_account, duties_over, require_duty
from notifications.sending import Direct, send_directly

ACTIVATION_PATH = "/api/auth/verify-email"
#: Without the letters and digits that look alike.
ALPHABET = "abcdefghjkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789"


class Invitation(NamedTuple):
    membership: Membership
    first_password: str


@transaction.atomic
def invite_member(institution: Institution, role: MemberRole, *, actor: User, **fields: Any) -> Invitation:
    """Make a pending account with an id and a password that must be changed. `fields` are as `create_member`'s."""
    password = _first_password()
    held = {"status": Status.PENDING, "unverified_reach": Reach.NOTHING, "must_change_password": True}
    membership = people.create_member(institution, role, actor=actor, password=password, **held, **fields)
    if role != MemberRole.ADMIN:
        cards.issue_card_id(membership, actor=actor)
    _send_activation(membership, password, actor)
    return Invitation(membership, password)


@transaction.atomic
def take_in(institution: Institution, role: MemberRole, *, actor: User, email: str, **fields: Any) -> Membership:
    """Invite someone new, bring back a former member, or link a student's verified account as a roster does.

    Only a platform admin adds any other existing account.
    """
    require_duty(actor, institution, *duties_over(role))
    user = User.objects.existing().with_email(email).first()
    if user is None:
        return invite_member(institution, role, actor=actor, email=email, **fields).membership
    earlier = institution.memberships.filter(user=user).first()
    if earlier and not earlier.ended_at:
        raise EmailTaken(_("This person is already a member."))
    if role == MemberRole.ADMIN and actor.is_platform_admin:
        return admins.appoint_admin(institution, name=user.name, email=email, actor=actor)
    # Someone who only asked to join was never a member.
    is_returning = earlier is not None and earlier.is_confirmed and earlier.role == role
    is_listed = role == MemberRole.STUDENT and not actor.is_platform_admin
    if not (is_returning or (user.is_verified and (is_listed or actor.is_platform_admin))):
        if not duties_over(role):
            raise EmailTaken(_("This address has an account already. Use another, or ask a platform admin to add it."))
        raise EmailTaken(_("This address has an account already. Add it as a student record, for its owner to claim."))
    listed = {user.pk: fields.get("name") or email} if is_listed else {}
    details = {name: fields[name] for name in memberships.DETAILS if fields.get(name)}
    return memberships.add_members(institution, [user], role, actor=actor, listed=listed, **details)[0]


def activate(token: str, email: str = "") -> User:
    """Open an activation link. It keeps the first password."""
    link = codes.find_link(token, Purpose.VERIFY)
    if email and normalize_email(email) != link.email:
        raise BadCode
    return codes.redeem(link, verification.accept_proof)


@transaction.atomic
def resend_credentials(membership: Membership, *, actor: User) -> None:
    """Mail a member new first credentials if they never chose a password, and otherwise a reset link."""
    require_duty(actor, membership.institution, *duties_over(membership.role))
    user = lock(membership.user)
    if not membership.is_accepted:
        raise NotAccepted
    if not user.email:
        raise Invalid(_("They have no email address."))
    if not user.is_active:
        raise Invalid(_("Their account is suspended."))
    if user.must_change_password and not user.is_verified and controls_account(actor, user):
        password = _first_password()
        passwords.set_password(user, password, actor=actor)
        user.must_change_password = True
        user.save(update_fields=["must_change_password"])
        codes.revoke(user, Purpose.VERIFY)
        _send_activation(membership, password, actor)
    else:
        _send_reset_link(membership, actor)
    description = f"Sign-in details were sent to {user}"
    audit.record(
        AuditAction.CREDENTIALS_RESENT, description, actor=actor, target=user, institution=membership.institution
    )


def _first_password() -> str:
    return "".join(secrets.choice(ALPHABET) for _place in range(max(12, settings.PASSWORD_MIN_LENGTH)))


def _send_activation(membership: Membership, password: str, actor: User) -> None:
    user = membership.user
    token = _issued(codes.issue_link(user, Purpose.VERIFY, verification.LINK_LIFETIME))
    with speaking(user.language, membership.institution.language):
        advice = _("Activate it with the button below, then sign in with these details and choose your own password.")
        button = _("Activate my account"), site_link(ACTIVATION_PATH, token=token, email=str(user.email))
        _send(membership, advice, button, [(_("First password"), password)], actor)


def _send_reset_link(membership: Membership, actor: User) -> None:
    link = _issued(passwords.reset_link(membership.user, verification.LINK_LIFETIME))
    with speaking(membership.user.language, membership.institution.language):
        _send(membership, _("If you cannot sign in, choose a new password."), (_("Choose a password"), link), [], actor)


def _issued(secret: str | None) -> str:
    if not secret:
        raise TooManyRequests(_("They have been sent too many links today. Try again tomorrow."))
    return secret


def _send(
    membership: Membership, advice: str, button: tuple[str, str], facts: list[tuple[str, str]], actor: User
) -> None:
    user, names = membership.user, {"institution": membership.institution, "site": settings.SITE_NAME}
    identifiers = [(_("Email"), user.email), (_("Your id"), user.card_id), (_("Username"), user.chosen_username)]
    mail = Mail(
        to=str(user.email),
        subject=_("Your account at %(institution)s") % names,
        paragraphs=[
            _("Hello %(name)s,") % {"name": user.name},
            f"{_('You have an account with %(institution)s at %(site)s.') % names} {advice}",
        ],
        facts=[*((name, value) for name, value in identifiers if value), *facts],
        button=button,
        footnote=_("The link works once, for 24 hours."),
    )
    send_directly(
        [Direct(user, mail.subject, mail)], institution_id=membership.institution_id, sender=actor, urgent=True
    )

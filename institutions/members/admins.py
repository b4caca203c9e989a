"""Becoming an institution's admin: appointed by a platform admin, or by registering and being approved."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.credentials import passwords, verification
from accounts.errors import EmailTaken
from accounts.models import Role, User
from accounts.permissions import require_platform_admin
from accounts.registration import create_account
from core.actors import SYSTEM
from core.errors import Invalid
from core.languages import speaking
from core.locks import lock
from core.lookups import fetch
from core.mail import Mail, site_link
from institutions.errors import AdminLimitReached, InstitutionNotFound
from institutions.members import memberships
from institutions.models import Institution, MemberRole, Membership
from institutions.permissions import require_admin
from institutions.students.telling import office_of
from notifications.kinds import Wording, kind
from notifications.models import Notification
from notifications.sending import Direct, notify, send_directly

#: Registration closes at this many admins, counting those who are still waiting.
MAX_ADMINS = 10
#: How long a registration with an unverified address counts towards MAX_ADMINS before another can replace it.
PLACE_KEPT = timedelta(hours=24)


@transaction.atomic
def appoint_admin(
    institution: Institution, *, name: str, email: str, password: str | None = None, actor: User
) -> Membership:
    """Make someone an admin, and their account if they have none. Without a password they are invited to choose one."""
    require_platform_admin(actor)
    user = User.objects.existing().with_email(email).first()
    is_new = user is None
    if user is None:
        user = create_account(name=name, email=email, password=None, actor=actor, role=Role.INSTITUTION_ADMIN)
    elif not lock(user).is_active:
        raise EmailTaken(_("The account with this address is switched off."))
    was_verified = user.is_verified
    # Anyone may have made an account whose address is unproven, and must not gain an admin's rights through it.
    verification.hand_to_owner(user)
    is_password_new = False
    if password is not None and not user.check_password(password):
        if user.is_platform_admin:
            raise Invalid(_("A platform admin's password cannot be set here. Leave it out."), "password")
        passwords.set_password(user, password, actor=actor)
        is_password_new = True
    membership = memberships.add_member(institution, user, MemberRole.ADMIN, actor=actor, owns_account=is_new)
    _welcome(membership, actor, has_new_password=is_password_new and was_verified)
    return membership


@transaction.atomic
def register_admin(code: str, *, email: str, password: str, **profile: Any) -> Membership:
    """Ask to be an admin of the institution with this code. It grants nothing until `settle_request`."""
    active = Institution.objects.filter(is_active=True)
    institution = lock(fetch(active, InstitutionNotFound, code=code.strip().upper()))
    if not Institution.objects.for_email(email).filter(pk=institution.pk).exists():
        raise Invalid(_("Use an address in your institution's email domain."), "email")
    _claim_place(institution)
    user = create_account(email=email, password=password, actor=SYSTEM, **profile)
    membership = memberships.add_member(
        institution, user, MemberRole.ADMIN, actor=SYSTEM, owns_account=True, is_confirmed=False
    )
    verification.send_code(user)
    return membership


@transaction.atomic
def settle_request(user: User) -> None:
    """Once a registered admin has verified their address, confirm them, or ask the other admins to approve them."""
    request = user.memberships.admin_requests().select_related("institution").first()
    if request is None or not user.is_verified:
        return
    # Locked so that, of two people who verify their addresses at once, only one becomes the first admin.
    institution = lock(request.institution)
    if institution.open_admin_registration or _is_unclaimed(institution):
        memberships.update_member(request, {"is_confirmed": True}, actor=SYSTEM)
        Institution.objects.filter(pk=institution.pk).update(awaits_first_admin=False)
        user.refresh_from_db()
    elif not lock(user).awaiting_approval:
        user.awaiting_approval = True
        user.save(update_fields=["awaiting_approval"])
        _ask_for_approval(institution, user)


@transaction.atomic
def approve_admin(membership: Membership, *, actor: User) -> None:
    require_admin(actor, membership.institution)
    user = lock(membership.user)
    if not user.memberships.admin_requests().filter(pk=membership.pk).exists():
        raise Invalid(_("This person is not waiting for approval."))
    if not user.is_verified:
        raise Invalid(_("They have not confirmed their email address yet."))
    _welcome(memberships.update_member(membership, {"is_confirmed": True}, actor=actor), actor)


def _claim_place(institution: Institution) -> None:
    admins = institution.memberships.current().filter(role=MemberRole.ADMIN)
    if admins.count() < MAX_ADMINS:
        return
    for stale in admins.admin_requests().filter(
        user__email_verified_at=None, created_at__lt=timezone.now() - PLACE_KEPT
    ):
        memberships.remove_member(stale, actor=SYSTEM)
    if admins.count() >= MAX_ADMINS:
        raise AdminLimitReached


def _is_unclaimed(institution: Institution) -> bool:
    members = institution.memberships.exclude(role=MemberRole.ADMIN, is_confirmed=False)
    return institution.awaits_first_admin and not members.exists() and not institution.student_records.exists()


def _ask_for_approval(institution: Institution, user: User) -> None:
    notify(applied, office_of(institution), {"email": user.email}, institution_id=institution.pk, sender=user)


@kind("admin applied", None)
def applied(notification: Notification) -> Wording:
    title = _("Someone asks to be an admin of %(institution)s") % {"institution": notification.institution}
    page = reverse("admin:institutions_adminmembership_changelist", query={"state": "pending"})
    summary = _("They have confirmed their address. Approve them only if you know who they are.")
    facts = [(_("Name"), str(notification.sender)), (_("Email"), notification.values["email"])]
    return Wording(title, (_("Review the request"), page), summary, facts=facts)


def _welcome(membership: Membership, actor: User, *, has_new_password: bool = False) -> None:
    user, names = membership.user, {"institution": membership.institution, "site": settings.SITE_NAME}
    link = None if user.has_usable_password() else passwords.reset_link(user, passwords.INVITATION_LIFETIME)
    with speaking(user.language, membership.institution.language):
        note = _("A platform admin has set a new password for your account. Ask them for it, or reset it.")
        mail = Mail(
            to=str(user.email),
            subject=_("You are now an admin of %(institution)s") % names,
            paragraphs=[
                _("Hello %(name)s,") % {"name": user.name},
                _("You can now manage the people, batches and courses of %(institution)s at %(site)s.") % names,
            ],
            button=(_("Choose a password"), link) if link else (_("Open admin"), site_link(reverse("admin:index"))),
            footnote=_("The link works once, for 7 days.") if link else note if has_new_password else "",
        )
    message = Direct(user, mail.subject, mail if user.email else None)
    send_directly([message], institution_id=membership.institution_id, sender=actor, urgent=True)

"""Asking for erasure, and deciding it."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import FileField, Model, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Role, Status, User
from accounts.permissions import require_platform_admin, require_self
from admissions.models import Contact, Document
from core import audit
from core.errors import Conflict, Invalid
from core.exports import delete_exports
from core.files import delete_on_commit
from core.languages import speaking
from core.locks import lock, lock_query
from core.lookups import validate
from core.mail import Mail, deliver
from core.models import AuditAction, Export, Severity
from courses.discussion.reviews import erase_reviews
from institutions.members import people
from institutions.models import Guardianship, Institution
from institutions.students.guardians import choose_payers
from notifications.sending import notify, withdraw_about
from payments.models import Payment
from privacy import mentions, notices
from privacy.aliases import accounts_left_behind, is_unused
from privacy.identity import Identity
from privacy.models import ErasureRequest
from privacy.opt_outs import erase_opt_outs
from privacy.permissions import require_asker, require_eraser
from privacy.personal_data import PERSONAL_DATA, Anonymised, Erased, Kept

NAMELESS = "Erased person"
#: All that an erased account keeps. Any other field, a future one too, goes back to its default.
ACCOUNT_KEEPS = {"id", "uuid", "created_at", "deleted_at", "role", "has_purchased"}


@transaction.atomic
def ask(user: User, *, actor: User) -> ErasureRequest:
    require_asker(actor, user)
    if lock(user).erasure_requests.pending().exists():
        raise Conflict(_("A request is already waiting."))
    request = ErasureRequest.objects.create(user=user)
    _record(AuditAction.ERASURE_REQUESTED, f"The erasure of {user} was asked for", request, actor)
    notify(notices.asked, [user])
    admins = User.objects.active().filter(role=Role.PLATFORM_ADMIN).exclude(pk__in=[actor.pk, user.pk])
    notify(notices.waiting, admins, {"id": request.pk})
    return request


@transaction.atomic
def withdraw(request: ErasureRequest, *, actor: User) -> None:
    require_self(actor, request.user_id)
    _close(request, ErasureRequest.Status.WITHDRAWN, actor)
    _record(AuditAction.ERASURE_WITHDRAWN, f"{actor} withdrew their erasure request", request, actor)


@transaction.atomic
def decline(request: ErasureRequest, reason: str, *, actor: User) -> None:
    require_platform_admin(actor)
    if not reason.strip():
        raise Invalid(_("Say why. The person will read it."), "reason")
    _close(request, ErasureRequest.Status.DECLINED, actor, reason.strip())
    _record(AuditAction.ERASURE_DECLINED, f"The erasure of {request.user} was declined", request, actor)
    notify(notices.declined, [request.user], {"reason": request.reason})


@transaction.atomic
def erase(request: ErasureRequest, *, actor: User) -> None:
    user = request.user
    require_eraser(actor, user)
    places = Q(pk__in=user.memberships.values("institution")) | Q(pk__in=user.ward_links.values("institution"))
    lock_query(Institution.objects.filter(places))
    # This takes the locks of the platform admins before the person's own, so it comes first.
    if not user.deleted_at:
        people.delete_account(user, actor=actor)
    _close(request, ErasureRequest.Status.ERASED, actor)
    if Payment.objects.history_of(user).pending().exists():
        raise Conflict(_("A payment of theirs is under review. Decide that first."))
    address, language = user.email, user.language
    left_behind = list(filter(is_unused, accounts_left_behind(user)))
    _erase_account(user, actor)
    for account in left_behind:
        if not lock(account).deleted_at:
            people.delete_account(account, actor=actor)
        _erase_account(account, actor)
    # Anyone's file may name them.
    delete_exports(Export.objects.all())
    _record(AuditAction.PERSON_ERASED, "A person's data was erased", request, actor, Severity.CRITICAL)
    if address:
        with speaking(language):
            news = _("Your account and data at %(site)s have been erased.") % {"site": settings.SITE_NAME}
            kept = _("Records of payments and the audit log remain, without your name.")
            mail = Mail(address, _("Your data has been erased"), [news, kept])
        # The usual label would keep the address. The payload goes once the mail is sent.
        deliver.enqueue("Mail to an erased person", vars(mail))


def _erase_account(user: User, actor: User) -> None:
    person = Identity(user)
    Contact.objects.filter(pk__in=[contact.pk for contact in person.contacts]).update(user=user)
    unlinked = [*person.records, *person.applications]
    held = [(data, data.rows_of(user)) for data in PERSONAL_DATA]
    own_rows = [uuid for data, rows in held if not isinstance(data, Kept) for uuid in _uuids(rows)]
    mentions.forget(user, [*own_rows, *(row.pk for row in unlinked)], actor=actor)
    delete_on_commit(*Document.objects.filter(application__in=person.applications).values_list("file", flat=True))
    for each in unlinked:
        each.delete()
    _blank(user)
    erase_reviews(user)
    erase_opt_outs(user)
    for link in user.guardian_links.select_related("guardian"):
        withdraw_about(user, link.guardian)
    for data, rows in held:
        if isinstance(data, Erased):
            for field in data.model._meta.fields:
                if isinstance(field, FileField):
                    delete_on_commit(*rows.values_list(field.name, flat=True))
            rows.delete()
        elif isinstance(data, Anonymised | Kept) and data.cleared:
            for row in lock_query(data.model._base_manager.filter(pk__in=rows.values("pk"))):
                _clear(row, data.cleared.split())
                row.save()
    for link in user.ward_links.select_related("institution"):
        _hand_over(link)


def _hand_over(link: Guardianship) -> None:
    """Another guardian takes the child's fees and enrolments. If there is none, the link stays to hold them."""
    others = link.institution.guardianships.filter(ward=link.ward_id, guardian__deleted_at=None)
    choose_payers(link.institution, [link.ward_id])
    if successor := others.filter(is_payer=True).first():
        link.enrollments.update(guardianship=successor)
        link.delete()
    else:
        link.first_name = NAMELESS
        link.save(update_fields=["first_name"])


def _close(request: ErasureRequest, status: str, actor: User, reason: str = "") -> None:
    user = lock(request.user)
    if lock(request).status != ErasureRequest.Status.PENDING:
        raise Conflict(_("This request is no longer waiting."))
    request.user, request.status, request.reason = user, status, reason
    request.decided_by, request.decided_at = actor, timezone.now()
    validate(request, ["reason"])
    request.save()


def _blank(user: User) -> None:
    _clear(user, (field.name for field in User._meta.fields if field.name not in ACCOUNT_KEEPS))
    user.name, user.status = NAMELESS, Status.INACTIVE
    user.set_unusable_password()
    user.save()


def _clear(row: Model, names: Iterable[str]) -> None:
    for name in names:
        field: Any = row._meta.get_field(name)
        if isinstance(field, FileField):
            delete_on_commit(getattr(row, name).name)
        setattr(row, name, field.get_default())


def _uuids(rows: Any) -> list[UUID]:
    names = {field.name for field in rows.model._meta.fields}
    return [key for key in rows.values_list("uuid" if "uuid" in names else "pk", flat=True) if isinstance(key, UUID)]


def _record(
    action: AuditAction, description: str, request: ErasureRequest, actor: User, severity: Severity = Severity.WARNING
) -> None:
    audit.record(action, description, actor=actor, target=request.user, severity=severity)

"""Single student records: adding, correcting and deleting one, and a student's claim to theirs."""

from contextlib import suppress
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from accounts.errors import EmailNotVerified
from accounts.models import User
from core import audit
from core.actors import SYSTEM
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from institutions import seats
from institutions.errors import AlreadyJoined, AlreadySeated, BatchNotFound, HasLeft, NoInstitution, NoSuchEnrollmentId
from institutions.imports.roster import RosterImporter
from institutions.members import links, memberships
from institutions.models import Batch, Duty, Institution, MemberRole, StudentRecord
from institutions.models.rosters import enrollment_key
from institutions.permissions import require_duty

EDITABLE = ["name", "email", "enrollment_id", "batch"]


def add_record(institution: Institution, values: dict[str, Any], *, actor: User) -> StudentRecord:
    return _save(StudentRecord(institution=institution), values, actor)


def update_record(record: StudentRecord, values: dict[str, Any], *, actor: User) -> StudentRecord:
    return _save(record, values, actor)


@transaction.atomic
def delete_record(record: StudentRecord, *, actor: User) -> None:
    """A student who had claimed the record leaves the institution with it."""
    require_duty(actor, institution := lock(record.institution), Duty.STUDENTS)
    students = institution.memberships.not_ended().filter(role=MemberRole.STUDENT)
    for membership in students.filter(user=lock(record).claimed_by_id or 0):
        memberships.remove_member(membership, actor=actor)
    if (former := record.former_member) and former.has_declined:
        # Or their id would still let them back in.
        former.admission_number = ""
        former.save()
    _record(
        AuditAction.STUDENT_RECORD_DELETED,
        f"The record of {record} was deleted",
        record,
        actor,
        severity=Severity.WARNING,
    )
    record.delete()


def institutions_open_to(user: User) -> list[Institution]:
    """Those that have listed this person's verified address, then those whose domain it is in."""
    recorded = StudentRecord.objects.filter(email=user.email).values("institution")
    linked = links.open_to(user).values("institution")
    listing = Institution.objects.filter(Q(pk__in=recorded) | Q(pk__in=linked), is_active=True).order_by("created_at")
    by_roster = listing if user.email and user.is_verified else []
    return list(dict.fromkeys([*by_roster, *Institution.objects.for_email(user.email or "")]))


def has_joined(user: User, institution: Institution) -> bool:
    members = institution.memberships.not_ended().filter(user=user, is_confirmed=True)
    return members.exclude(role=MemberRole.GUEST).exists()


@transaction.atomic
def claim(user: User, enrollment_id: str) -> StudentRecord:
    """Join by showing the id of the record that has one's address. A full batch does not keep a student out.

    This accepts the institution's link to the account, even after declining it. If that link came with no record,
    the id is the admission number, and the record returned is unsaved.
    """
    if not (candidates := institutions_open_to(user)):
        raise NoInstitution
    if not user.is_verified:
        raise EmailNotVerified
    waiting = StudentRecord.objects.waiting().filter(email=user.email, key=enrollment_key(enrollment_id))
    record = waiting.filter(institution__in=candidates).order_by("created_at").first()
    if record is None:
        if accepted := _accept_by_id(user, enrollment_key(enrollment_id)):
            return accepted
        raise AlreadyJoined if all(has_joined(user, each) for each in candidates) else NoSuchEnrollmentId
    institution = lock(record.institution)
    if (former := record.former_member) and former.user_id == user.pk and not former.has_declined:
        raise HasLeft(institution)
    if not waiting.filter(pk=record.pk).update(claimed_by=user):
        raise NoSuchEnrollmentId
    record.refresh_from_db()
    _record(AuditAction.STUDENT_RECORD_CLAIMED, f"{user} claimed the record of {record}", record, user)
    for membership in links.open_to(user).filter(institution=institution):
        links.accept(membership, actor=user)
    memberships.admit_students(institution, [user], actor=SYSTEM)
    if record.batch:
        with suppress(Invalid, BatchNotFound, AlreadySeated):
            seats.take_seat(record.batch, user, actor=SYSTEM)
    return record


def _accept_by_id(user: User, key: str) -> StudentRecord | None:
    records = {each.institution_id: each for each in user.student_records.filter(key=key)}
    for membership in links.open_to(user):
        if membership.institution_id in records or (key and membership.admission_key == key):
            links.accept(membership, actor=user)
            return records.get(membership.institution_id) or StudentRecord(institution=membership.institution)
    return None


@transaction.atomic
def _save(record: StudentRecord, values: dict[str, Any], actor: User) -> StudentRecord:
    require_duty(actor, institution := lock(record.institution), Duty.STUDENTS)
    if not record._state.adding and lock(record).claimed_by_id:
        raise Conflict(_("This student has joined. Change their account or their batch instead."))
    before = assign(record, values, EDITABLE)
    batch: Batch | None = record.batch
    if batch and batch.institution_id != institution.pk:
        raise Invalid(_("Choose a batch of the same institution."), "batch")
    validate(record)
    try:
        with transaction.atomic():
            record.save()
    except IntegrityError:
        if institution.student_records.exclude(pk=record.pk).filter(email=record.email).exists():
            raise Conflict(_("Another record has this address."), "email") from None
        raise Conflict(_("Another record has this id."), "enrollment_id") from None
    _record(AuditAction.STUDENT_RECORD_SAVED, f"The record of {record} was saved", record, actor, before=before)
    # The import's plan is the one rule for linking a record to an account that is already there.
    entry = {"name": record.name, "email": record.email, "enrollment_id": record.enrollment_id}
    RosterImporter.of_entries(institution, [entry]).commit_one(actor=actor)
    record.refresh_from_db()
    return record


def _record(action: AuditAction, description: str, record: StudentRecord, actor: User, **details: Any) -> None:
    audit.record(action, description, actor=actor, target=record, institution=record.institution, **details)

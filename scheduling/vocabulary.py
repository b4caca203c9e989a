"""The subjects, sets of days and times that timetables are made of. The same values always give the same row."""

from collections.abc import Iterable
from datetime import time
from typing import Any, TypeVar

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import save_unique, validate
from core.models import AuditAction
from core.text import fold, one_line
from institutions.models import Institution
from scheduling.models import WEEKDAYS, Subject, WorkingDays, WorkingTime
from scheduling.permissions import require_manager

Term = TypeVar("Term", Subject, WorkingDays, WorkingTime)


def ensure_subject(institution: Institution, name: str, *, actor: User) -> Subject:
    name = one_line(name)
    return _ensure(
        Subject(institution=institution, name=name, key=fold(name)), ["key"], AuditAction.SUBJECT_CREATED, actor
    )


def ensure_working_days(institution: Institution, name: str, weekdays: Iterable[str], *, actor: User) -> WorkingDays:
    """`weekdays` are codes from WEEKDAYS. Without a name, the set is named after them."""
    chosen = set(weekdays)
    if not chosen or chosen - set(WEEKDAYS):
        raise Invalid(_("Choose one or more days of the week."), "weekdays")
    codes = [code for code in WEEKDAYS if code in chosen]
    days = WorkingDays(institution=institution, name=one_line(name) or "-".join(codes), codes=",".join(codes))
    return _ensure(days, ["name", "codes"], AuditAction.WORKING_DAYS_CREATED, actor)


def ensure_working_time(institution: Institution, starts: time, ends: time, *, actor: User) -> WorkingTime:
    times = WorkingTime(institution=institution, starts=starts, ends=ends)
    return _ensure(times, ["starts", "ends"], AuditAction.WORKING_TIME_CREATED, actor)


@transaction.atomic
def rename_subject(subject: Subject, name: str, *, actor: User) -> Subject:
    require_manager(actor, subject.institution)
    before = {"name": lock(subject).name}
    subject.name, subject.key = one_line(name), fold(one_line(name))
    validate(subject)
    save_unique(subject, Conflict(_("There is already a subject with this name."), "name"))
    description = f"The subject {subject} was renamed"
    audit.record(
        AuditAction.SUBJECT_UPDATED,
        description,
        actor=actor,
        target=subject,
        institution=subject.institution,
        before=before,
    )
    return subject


@transaction.atomic
def delete_subject(subject: Subject, *, actor: User) -> None:
    require_manager(actor, subject.institution)
    if lock(subject).timetables.exists():
        raise Conflict(_("A timetable still uses this subject."))
    description = f"The subject {subject} was deleted"
    audit.record(AuditAction.SUBJECT_DELETED, description, actor=actor, target=subject, institution=subject.institution)
    subject.delete()


@transaction.atomic
def _ensure(wanted: Term, identity: list[str], action: AuditAction, actor: User) -> Term:
    institution = wanted.institution
    require_manager(actor, institution)
    validate(wanted)
    lookup: dict[str, Any] = {name: getattr(wanted, name) for name in identity}
    defaults: dict[str, Any] = {"name": wanted.name} if isinstance(wanted, Subject) else {}
    row, created = type(wanted).objects.get_or_create(institution=institution, defaults=defaults, **lookup)
    if created:
        audit.record(action, f"{row} was added for timetables", actor=actor, target=row, institution=institution)
    return row

"""Giving a batch its timetable, and changing it."""

from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction
from institutions import batches
from institutions.errors import BatchNotFound
from institutions.models import Batch, Institution
from institutions.permissions import teaching_memberships
from scheduling import notices
from scheduling.errors import NoTimetable
from scheduling.models import Timetable, WorkingTime
from scheduling.permissions import require_manager, require_teacher

EDITABLE = ["subject", "teacher", "days", "times", "mode", "first_day", "last_day", "meeting_link"]


def timetable_of(batch: Batch) -> Timetable:
    """Read afresh, so that after `lock(batch)` it is the committed one."""
    timetable = Timetable.objects.in_full().filter(batch=batch).first()
    if timetable is None:
        raise NoTimetable
    return timetable


@transaction.atomic
def create_timetabled_batch(institution: Institution, values: dict[str, Any], *, actor: User) -> Timetable:
    """Make a batch and its timetable together. `values` are those of both."""
    require_manager(actor, institution)
    of_batch, of_timetable = _split(values)
    return set_timetable(batches.create_batch(institution, of_batch, actor=actor), of_timetable, actor=actor)


@transaction.atomic
def update_timetabled_batch(batch: Batch, values: dict[str, Any], *, actor: User) -> Timetable:
    require_manager(actor, batch.institution)
    of_batch, of_timetable = _split(values)
    return set_timetable(batches.update_batch(batch, of_batch, actor=actor), of_timetable, actor=actor)


@transaction.atomic
def set_timetable(batch: Batch, values: dict[str, Any], *, actor: User) -> Timetable:
    """Make or change a batch's timetable. New days and times apply from today; it starts today unless told."""
    require_manager(actor, batch.institution)
    if lock(batch).deleted_at:
        raise BatchNotFound
    institution = batch.institution
    existing = Timetable.objects.filter(batch=batch).first()
    timetable = existing or Timetable(first_day=institution.today())
    timetable.batch = batch
    earlier = (existing.days.codes, existing.times) if existing else None
    before = assign(timetable, values, EDITABLE)
    if existing and not before:
        return timetable
    _check_parts(timetable, check_teacher=not existing or "teacher" in before)
    if earlier and earlier != (timetable.days.codes, timetable.times):
        timetable.changed_on = institution.today()
        notices.tell_of_timetable(timetable, actor)
    validate(timetable)
    timetable.save()
    if earlier:
        _realign_coming_classes(timetable, earlier_times=earlier[1])
    # A meeting link lets its holder in, so the log says only that it changed.
    before.pop("meeting_link", None)
    audit.record(
        AuditAction.TIMETABLE_UPDATED if existing else AuditAction.TIMETABLE_CREATED,
        f"The timetable of {batch} was set",
        actor=actor,
        target=timetable,
        institution=institution,
        before=before if existing else None,
    )
    return timetable


@transaction.atomic
def set_standing_link(batch: Batch, link: str, *, actor: User) -> Timetable:
    require_teacher(actor, batch)
    timetable = timetable_of(lock(batch))
    timetable.meeting_link = link
    validate(timetable, ["meeting_link"])
    timetable.save(update_fields=["meeting_link"])
    description = f"The standing meeting link of {batch} was set"
    audit.record(
        AuditAction.MEETING_LINK_SET, description, actor=actor, target=timetable, institution=batch.institution
    )
    return timetable


def _split(values: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    rest = dict(values)
    return {name: rest.pop(name) for name in batches.EDITABLE if name in rest}, rest


def _check_parts(timetable: Timetable, *, check_teacher: bool) -> None:
    institution = timetable.batch.institution
    for name in ("subject", "days", "times"):
        part = getattr(timetable, name, None)
        if part is None or part.institution_id != institution.pk:
            raise Invalid(_("Choose one that belongs to %(institution)s.") % {"institution": institution}, name)
    teacher = getattr(timetable, "teacher", None)
    if check_teacher and not (teacher and teaching_memberships(teacher).filter(institution=institution).exists()):
        raise Invalid(_("Choose a teacher of %(institution)s.") % {"institution": institution}, "teacher")


def _realign_coming_classes(timetable: Timetable, *, earlier_times: WorkingTime) -> None:
    """Update future classes saved only for a link or a cancellation. Moved ones, and those with a register, stay."""
    unmoved = timetable.batch.classes.filter(
        planned_day__gte=timetable.batch.institution.today(),
        day=F("planned_day"),
        starts=earlier_times.starts,
        ends=earlier_times.ends,
        marks=None,
    )
    for session in unmoved:
        if timetable.plans(session.day):
            session.starts, session.ends = timetable.times.starts, timetable.times.ends
            session.save(update_fields=["starts", "ends"])
        else:
            session.delete()

"""Departures from the timetable: extra, moved and cancelled classes, and a link for one class."""

from datetime import date, time
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction
from institutions.errors import BatchClosed
from institutions.models import Batch
from scheduling import notices, schedule
from scheduling.errors import OnHoliday
from scheduling.models import ClassSession, Timetable
from scheduling.permissions import require_teacher
from scheduling.timetables import timetable_of

WHEN = ["day", "starts", "ends", "is_cancelled"]
EDITABLE = [*WHEN, "meeting_link"]
FURTHEST_YEARS = 100


def locked_timetable(batch: Batch, actor: User) -> Timetable:
    """Lock the batch to change its classes or registers, because most classes have no row of their own to lock."""
    require_teacher(actor, lock(batch))
    if not batch.is_active:
        raise BatchClosed(batch)
    return timetable_of(batch)


@transaction.atomic
def add_class(
    batch: Batch, day: date, starts: time, ends: time, *, meeting_link: str = "", actor: User
) -> ClassSession:
    timetable = locked_timetable(batch, actor)
    session = ClassSession(batch=timetable.batch, day=day, starts=starts, ends=ends, meeting_link=meeting_link)
    validate(session)
    _check_place(timetable, session)
    session.save()
    audit.record(
        AuditAction.CLASS_ADDED, f"{session} was added", actor=actor, target=session, institution=batch.institution
    )
    return session


@transaction.atomic
def change_class(session: ClassSession, values: dict[str, Any], *, actor: User) -> ClassSession:
    """Move, cancel or restore a class, or give it a link. Use the class that this returns."""
    timetable = locked_timetable(session.batch, actor)
    session = schedule.find_class(timetable, session.key)
    if not (before := assign(session, values, EDITABLE)):
        return session
    validate(session)
    if when := {name: before[name] for name in WHEN if name in before}:
        if session.is_marked:
            raise Invalid(_("The register of this class has been taken, so it cannot be moved or cancelled."))
        if not session.is_cancelled:
            _check_place(timetable, session)
    session.save()
    audit.record(
        AuditAction.CLASS_CHANGED if when else AuditAction.MEETING_LINK_SET,
        f"{session} was changed",
        actor=actor,
        target=session,
        institution=session.batch.institution,
        before=when,
    )
    if when:
        notices.tell_of_class(session, when, actor)
    return session


@transaction.atomic
def set_class_link(batch: Batch, day: date, starts: time, ends: time, link: str, *, actor: User) -> ClassSession:
    """Set the times and link of that day's class. On a day without one, this adds an extra class."""
    that_day = [each for each in schedule.classes_on(locked_timetable(batch, actor), day) if each.is_on]
    overlapping = [each for each in that_day if each.starts < ends and starts < each.ends]
    to_come = [each for each in that_day if each.planned_day and not each.is_marked]
    session = next(iter(overlapping + to_come), None)
    if session is None:
        return add_class(batch, day, starts, ends, meeting_link=link, actor=actor)
    times = {} if session.is_marked else {"starts": starts, "ends": ends}
    return change_class(session, {"meeting_link": link, **times}, actor=actor)


def _check_place(timetable: Timetable, session: ClassSession) -> None:
    if abs(session.day.year - timetable.batch.institution.today().year) > FURTHEST_YEARS:
        raise Invalid(_("Check the year of this date."), "day")
    if schedule.holiday_on(timetable.batch, session.day):
        raise OnHoliday
    for other in schedule.classes_on(timetable, session.day):
        if other.is_on and other.pk != session.pk and other.starts < session.ends and session.starts < other.ends:
            raise Conflict(_("The batch already has a class at that time."), "starts")

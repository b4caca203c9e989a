"""Telling people of changes to their classes: one that is cancelled or moved, a holiday, a change of batch."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any
from uuid import uuid4

from django.db.models import Q
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import WEEKDAYS as DAY_NAMES
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts.models import Role, User
from core.jobs import job
from core.models import Job
from institutions.models import Batch, Duty, Institution, Seat
from institutions.seats import SEATING
from institutions.signals import seat_moved
from institutions.students.telling import guardians_of, office_of, with_guardians
from notifications.kinds import KINDS, Kind, Wording, kind
from notifications.models import Notification, Topic
from notifications.sending import To, notify, withdraw
from scheduling import audiences
from scheduling.models import Announcement, Audience, ChangeRequest, ClassSession, Holiday, Timetable
from scheduling.models.timetables import WEEKDAYS

#: News of a class that begins within this time is urgent, or quiet hours could hold it until too late.
SOON = timedelta(hours=16)
MORNING = time(8)


def tell_of_class(session: ClassSession, before: dict[str, Any], actor: User) -> None:
    """`before` has the day, times or cancellation that changed."""
    was = {name: before.get(name, getattr(session, name)) for name in ("day", "starts", "ends", "is_cancelled")}
    today = session.batch.institution.today()
    if (was["is_cancelled"] and session.is_cancelled) or (session.is_over and was["day"] < today):
        return
    what = "cancelled" if session.is_cancelled else "restored" if was["is_cancelled"] else "moved"
    values = {
        "subject": f"{session.batch_id} {session.key}",
        "what": what,
        "batch": session.batch.name,
        "day": session.day,
        "starts": session.starts,
    }
    values |= {"ends": session.ends, "was_day": was["day"], "was_starts": was["starts"], "was_ends": was["ends"]}
    institution = session.batch.institution
    is_urgent = _is_soon(institution, session.day, session.starts) or _is_soon(institution, was["day"], was["starts"])
    _tell_later(class_changed, institution, session.batch, values, actor, is_urgent)


def tell_of_timetable(timetable: Timetable, actor: User) -> None:
    """Its days or times have changed, from today."""
    batch, times = timetable.batch, timetable.times
    values = {
        "subject": batch.pk,
        "batch": batch.name,
        "weekdays": timetable.days.weekdays,
        "starts": times.starts,
        "ends": times.ends,
    }
    _tell_later(timetable_changed, batch.institution, batch, values, actor, is_urgent=False)


def tell_of_holiday(holiday: Holiday, *, was_approved: bool, actor: User) -> None:
    """Call it after each change to a holiday."""
    institution, is_on = holiday.institution, holiday.status == Holiday.Status.APPROVED and not holiday.deleted_at
    values = {"subject": holiday.pk, "first": holiday.first_day, "last": holiday.last_day, "reason": holiday.reason}
    values |= {"batch": holiday.batch.name if holiday.batch else institution.name, "is_on": is_on}
    shared: dict[str, Any] = {"institution_id": institution.pk, "sender": actor}
    if not holiday.deleted_at and holiday.status == Holiday.Status.PENDING:
        notify(holiday_asked, office_of(institution, Duty.ACADEMICS), values, event=str(holiday.pk), **shared)
    elif not holiday.deleted_at and holiday.declared_by != actor:
        notify(holiday_decided, [holiday.declared_by], values, **shared)
    if is_on != was_approved and holiday.last_day >= institution.today():
        others = Holiday.objects.approved().exclude(pk=holiday.pk).overlapping(holiday.first_day, holiday.last_day)
        others = others.of_batch(holiday.batch) if holiday.batch else others.filter(institution=institution)
        covering = others.filter(first_day__lte=holiday.first_day, last_day__gte=holiday.last_day)
        if not is_on and covering.filter(Q(batch=None) | Q(batch=holiday.batch)).exists():
            return
        values |= {"has_others": others.exists()}
        told = [] if holiday.deleted_at else [holiday.declared_by_id]
        is_urgent = _is_soon(institution, holiday.first_day, MORNING)
        _tell_later(holiday_changed, institution, holiday.batch, values, actor, is_urgent, told)


@receiver(seat_moved)
def tell_of_move(seat: Seat, source: Batch, actor: User | None, **_kwargs: Any) -> None:
    _tell_of_move(seat.student, source, seat.batch, ChangeRequest.Status.APPROVED, actor, f"seat {seat.pk}")


def tell_of_request(change: ChangeRequest) -> None:
    """It is in the office's inbox for as long as it waits."""
    if change.status != ChangeRequest.Status.PENDING:
        withdraw(move_asked, str(change.pk))
        return
    institution = change.source.institution
    office = [To(each, change.student) for each in office_of(institution, *SEATING)]
    values = {"source": change.source.name, "target": change.target.name}
    notify(move_asked, office, values, event=str(change.pk), institution_id=institution.pk, is_inbox_only=True)


def tell_of_refused_move(change: ChangeRequest, actor: User | None) -> None:
    _tell_of_move(change.student, change.source, change.target, change.status, actor, str(change.pk))


def tell_of_full_batch(change: ChangeRequest, actor: User) -> None:
    institution = change.source.institution
    office = [To(admin, change.student, {"for_office": True}) for admin in office_of(institution, *SEATING)]
    people = [*with_guardians(change.student, institution.pk), *(each for each in office if each.user != actor)]
    values = {"source": change.source.name, "target": change.target.name}
    notify(move_blocked, people, values, event=str(change.pk), institution_id=institution.pk, sender=actor)


@job("class news")
def tell_batch(job: Job) -> None:
    """Students, their guardians and teachers, of one batch or of the whole institution."""
    payload = job.payload
    draft = Announcement(
        institution_id=payload["institution"], audience=Audience.ALL, is_broadcast=not payload["batch"]
    )
    batches = Batch.objects.existing().filter(pk=payload["batch"]) if payload["batch"] else []
    members = audiences.recipients(draft, batches).exclude(Q(pk=payload["actor"]) | Q(pk__in=payload["told"]))
    notify(
        KINDS[payload["kind"]],
        [*members, *guardians_of(audiences.students(draft, batches), draft.institution_id)],
        payload["values"],
        event=payload["event"],
        institution_id=draft.institution_id,
        sender=User.objects.filter(pk=payload["actor"]).first(),
        is_urgent=payload["is_urgent"],
    )


def _unless_overtaken(word: Callable[[Notification], Wording]) -> Callable[[Notification], Wording]:
    """What has waited is sent in no promised order, so of a class that is off and then on, only the last is sent."""

    def latest_only(notification: Notification) -> Wording:
        wording = word(notification)
        same = {"kind": notification.kind, "values__subject": notification.values["subject"]}
        newer = notification.recipient.notifications.filter(created_at__gt=notification.created_at, **same)
        return replace(wording, in_full=lambda: None if newer.exists() else wording)

    return latest_only


@kind("class", Topic.CLASSES)
@_unless_overtaken
def class_changed(notification: Notification) -> Wording:
    values = notification.values
    when, was = _moment(notification, ""), _moment(notification, "was_")
    names = {"batch": values["batch"], "day": _day(values["was_day"]), "when": when, "was": was}
    title, summary = {
        "cancelled": (_("%(batch)s is cancelled on %(day)s"), _("The class of %(was)s will not be held.")),
        "restored": (_("%(batch)s is on again"), _("The class that was cancelled will be held on %(when)s.")),
        "moved": (_("A class of %(batch)s has moved"), _("It will be held on %(when)s, and not on %(was)s.")),
    }[values["what"]]
    return Wording(title % names, _week(notification), summary % names)


@kind("timetable", Topic.CLASSES)
@_unless_overtaken
def timetable_changed(notification: Notification) -> Wording:
    days = ", ".join(str(DAY_NAMES[day]) for day in map(WEEKDAYS.index, notification.values["weekdays"]))
    summary = _("From now on, classes are on %(days)s, %(hours)s.") % {"days": days, "hours": _hours(notification)}
    return Wording(_("%(batch)s has a new timetable") % notification.values, _week(notification), summary)


@kind("holiday", Topic.CLASSES)
@_unless_overtaken
def holiday_changed(notification: Notification) -> Wording:
    names = _holiday_names(notification)
    if notification.values["is_on"]:
        return Wording(_("No classes at %(batch)s: %(days)s") % names, _week(notification), names["reason"])
    summary = _("The holiday (%(reason)s) has been called off.") % names
    if notification.values["has_others"]:
        summary = f"{summary} {_('Other holidays on those days still stand: see the timetable.')}"
        return Wording(_("A holiday at %(batch)s has changed: %(days)s") % names, _week(notification), summary)
    return Wording(_("Classes at %(batch)s go ahead: %(days)s") % names, _week(notification), summary)


@kind("holiday asked", Topic.CLASSES)
def holiday_asked(notification: Notification) -> Wording:
    names = _holiday_names(notification) | {"teacher": str(notification.sender)}
    link = _("Review the request"), reverse("admin:scheduling_holiday_changelist")
    return Wording(_("%(teacher)s asks for a holiday for %(batch)s: %(days)s") % names, link, names["reason"])


@kind("holiday decided", Topic.CLASSES)
def holiday_decided(notification: Notification) -> Wording:
    names, link = _holiday_names(notification), (_("See my holidays"), reverse("teach_holidays"))
    if notification.values["is_on"]:
        return Wording(_("Your holiday for %(batch)s is approved") % names, link, _("No classes: %(days)s.") % names)
    return Wording(_("Your holiday for %(batch)s was not approved") % names, link, names["days"])


@kind("move", Topic.CLASSES)
def move_decided(notification: Notification) -> Wording:
    names = {**notification.values, "batch": notification.values["target"], "student": notification.about}
    is_approved = notification.values["outcome"] == ChangeRequest.Status.APPROVED
    if notification.ward and is_approved:
        title, summary = _("%(student)s has moved to %(batch)s"), _("Their attendance in %(source)s is kept.")
    elif notification.ward:
        title, summary = _("%(student)s's move to %(batch)s was not approved"), _("They stay in %(source)s.")
    elif is_approved:
        title = _("You have moved to %(batch)s")
        summary = _("Your seat is now in %(target)s. Your attendance in %(source)s is kept.")
    else:
        title = _("Your move to %(batch)s was not approved")
        summary = _("Your request to leave %(source)s for %(target)s was turned down, so nothing has changed.")
    return Wording(title % names, _week(notification), summary % names)


@kind("move asked", Topic.CLASSES)
def move_asked(notification: Notification) -> Wording:
    title = _("%(student)s asks to move from %(source)s to %(target)s")
    link = _("Review the request"), reverse("admin:scheduling_changerequest_changelist")
    return Wording(title % {**notification.values, "student": notification.about}, link)


@kind("move blocked", Topic.CLASSES)
def move_blocked(notification: Notification) -> Wording:
    names = {**notification.values, "student": notification.about}
    title = _("%(student)s cannot move yet: %(target)s is full") % names
    if notification.values.get("for_office"):
        link = _("Review the request"), reverse("admin:scheduling_changerequest_changelist")
        return Wording(title, link, _("Make room in the batch and approve the request, or reject it."))
    title = title if notification.ward else _("You cannot move yet: %(target)s is full") % names
    return Wording(
        title, _week(notification), _("The request waits for a seat. Until then, %(source)s goes on.") % names
    )


@kind("guest approved", Topic.CLASSES)
def guest_approved(notification: Notification) -> Wording:
    title = _("Welcome to %(institution)s") % {"institution": notification.institution}
    summary = _("You have been approved as a student. Sign in to see your classes.")
    return Wording(title, _week(notification), summary, facts=[(_("Batch"), notification.values["batch"])])


def _tell_of_move(student: User, source: Batch, target: Batch, outcome: str, actor: User | None, event: str) -> None:
    values = {"source": source.name, "target": target.name, "outcome": outcome}
    people = with_guardians(student, source.institution_id)
    notify(move_decided, people, values, event=event, institution_id=source.institution_id, sender=actor)


def _is_soon(institution: Institution, day: date, starts: time) -> bool:
    return day <= institution.today() or datetime.combine(day, starts, institution.zone) - timezone.now() < SOON


def _tell_later(
    what: Kind,
    institution: Institution,
    batch: Batch | None,
    values: dict[str, Any],
    actor: User,
    is_urgent: bool,
    told: list[int] | None = None,
) -> None:
    payload = {"kind": what.name, "event": uuid4(), "institution": institution.pk, "batch": batch and batch.pk}
    payload |= {"values": values, "actor": actor.pk, "is_urgent": is_urgent, "told": told or []}
    tell_batch.enqueue(f"News of the classes of {batch or institution}", payload)


def _week(notification: Notification) -> tuple[str, str]:
    if ward := notification.ward:
        return _("See the timetable"), reverse("family_week", args=[ward.uuid])
    teaches = notification.about_id is None and notification.recipient.role not in (Role.STUDENT, Role.GUEST)
    return _("See my classes"), reverse("teach" if teaches else "classes")


def _day(text: str) -> str:
    return date_format(date.fromisoformat(text), "l j F")


def _hours(notification: Notification, prefix: str = "") -> str:
    starts, ends = (time.fromisoformat(notification.values[f"{prefix}{name}"]) for name in ("starts", "ends"))
    return f"{starts:%H:%M}–{ends:%H:%M} {notification.institution.time_zone if notification.institution else ''}"


def _moment(notification: Notification, prefix: str) -> str:
    return f"{_day(notification.values[f'{prefix}day'])}, {_hours(notification, prefix)}"


def _holiday_names(notification: Notification) -> dict[str, Any]:
    first, last = _day(notification.values["first"]), _day(notification.values["last"])
    days = first if first == last else _("%(first)s to %(last)s") % {"first": first, "last": last}
    return {**notification.values, "days": days}

"""Telling people of changes to their classes: one that is cancelled or moved, a holiday, a change of batch."""

from datetime import date, time
from typing import Any
from uuid import uuid4

from django.db.models import Q
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts.models import Role, User
from core.jobs import job
from core.models import Job
from institutions.models import Batch, Institution
from institutions.students.telling import guardians_of, office_of, with_guardians
from notifications.kinds import KINDS, Kind, Wording, kind
from notifications.models import Notification, Topic
from notifications.sending import To, notify
from scheduling import audiences
from scheduling.models import Announcement, Audience, ChangeRequest, ClassSession, Holiday


def tell_of_class(session: ClassSession, before: dict[str, Any], actor: User) -> None:
    """`before` has the day, times or cancellation that changed."""
    was = {name: before.get(name, getattr(session, name)) for name in ("day", "starts", "ends", "is_cancelled")}
    today = session.batch.institution.today()
    if (was["is_cancelled"] and session.is_cancelled) or (session.is_over and was["day"] < today):
        return
    what = "cancelled" if session.is_cancelled else "restored" if was["is_cancelled"] else "moved"
    values = {"what": what, "batch": session.batch.name, "day": session.day, "starts": session.starts}
    values |= {"ends": session.ends, "was_day": was["day"], "was_starts": was["starts"]}
    # A class that is called off for this morning cannot wait for quiet hours to end.
    _tell_later(
        class_changed, session.batch.institution, session.batch, values, actor, today in (session.day, was["day"])
    )


def tell_of_holiday(holiday: Holiday, *, was_approved: bool, actor: User) -> None:
    """Call it after each change to a holiday."""
    institution, is_on = holiday.institution, holiday.status == Holiday.Status.APPROVED and not holiday.deleted_at
    values = {"first": holiday.first_day, "last": holiday.last_day, "reason": holiday.reason}
    values |= {"batch": holiday.batch.name if holiday.batch else institution.name, "is_on": is_on}
    shared: dict[str, Any] = {"institution_id": institution.pk, "sender": actor}
    if not holiday.deleted_at and holiday.status == Holiday.Status.PENDING:
        notify(holiday_asked, office_of(institution), values, event=str(holiday.pk), **shared)
    elif not holiday.deleted_at and holiday.declared_by != actor:
        notify(holiday_decided, [holiday.declared_by], values, **shared)
    if is_on != was_approved and holiday.last_day >= institution.today():
        is_today = holiday.first_day <= institution.today()
        told = [] if holiday.deleted_at else [holiday.declared_by_id]
        _tell_later(holiday_changed, institution, holiday.batch, values, actor, is_today, told)


def tell_of_move(student: User, source: Batch, target: Batch, outcome: str, actor: User | None) -> None:
    """The outcome is "approved" or "rejected"."""
    values = {"source": source.name, "target": target.name, "outcome": outcome}
    people = with_guardians(student, source.institution_id)
    notify(move_decided, people, values, institution_id=source.institution_id, sender=actor)


def tell_of_full_batch(change: ChangeRequest, actor: User) -> None:
    institution = change.source.institution
    office = [To(admin, change.student, {"for_office": True}) for admin in office_of(institution)]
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


@kind("class", Topic.CLASSES)
def class_changed(notification: Notification) -> Wording:
    values = notification.values
    when, was = _moment(notification, "day", "starts"), _moment(notification, "was_day", "was_starts")
    names = {"batch": values["batch"], "day": _day(values["was_day"]), "when": when, "was": was}
    title, summary = {
        "cancelled": (_("%(batch)s is cancelled on %(day)s"), _("The class of %(was)s will not be held.")),
        "restored": (_("%(batch)s is on again"), _("The class that was cancelled will be held on %(when)s.")),
        "moved": (_("A class of %(batch)s has moved"), _("It will be held on %(when)s, and not on %(was)s.")),
    }[values["what"]]
    ends = f"{time.fromisoformat(values['starts']):%H:%M}–{time.fromisoformat(values['ends']):%H:%M}"
    facts = [] if values["what"] == "cancelled" else [(_("Time"), ends)]
    return Wording(title % names, _week(notification), summary % names, facts=facts)


@kind("holiday", Topic.CLASSES)
def holiday_changed(notification: Notification) -> Wording:
    names = _holiday_names(notification)
    if notification.values["is_on"]:
        return Wording(_("No classes at %(batch)s: %(days)s") % names, _week(notification), names["reason"])
    summary = _("The holiday (%(reason)s) has been called off.") % names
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
    return Wording(
        _("Your holiday for %(batch)s was not approved") % names, link, _("Classes go ahead: %(days)s.") % names
    )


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


def _moment(notification: Notification, day: str, starts: str) -> str:
    zone = notification.institution.time_zone if notification.institution else ""
    return f"{_day(notification.values[day])}, {time.fromisoformat(notification.values[starts]):%H:%M} {zone}"


def _holiday_names(notification: Notification) -> dict[str, Any]:
    first, last = _day(notification.values["first"]), _day(notification.values["last"])
    days = first if first == last else _("%(first)s to %(last)s") % {"first": first, "last": last}
    return {**notification.values, "days": days}

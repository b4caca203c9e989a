"""What the student's pages, the teacher's and the dashboard have in common."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR

from accounts.models import User
from core.prepared import prepared
from institutions.models import Batch, MemberRole, Membership
from scheduling import schedule
from scheduling.models import Announcement, AttendanceStatus, Timetable
from scheduling.models.classes import AttendanceQuerySet
from scheduling.periods import Period, day_or


def today_for(timetables: list[Timetable]) -> date:
    return timetables[0].batch.institution.today() if timetables else timezone.localdate()


def week_context(request: HttpRequest, timetables: list[Timetable]) -> dict[str, Any]:
    today = today_for(timetables)
    week = Period.week_of(day_or(today, request.GET.get("week")))
    classes = schedule.classes_between(timetables, week.first, week.last)
    return {"today": today, "week": week, "days": week.by_day(classes), "week_has_classes": bool(classes)}


def attendance_context(
    request: HttpRequest, records: AttendanceQuerySet, timetables: list[Timetable]
) -> dict[str, Any]:
    today = today_for(timetables)
    month = Period.month_of(day_or(today, request.GET.get("month")))
    this_month = list(records.between(month.first, month.last).in_full())
    holidays = {each.day for each in schedule.classes_between(timetables, month.first, month.last) if each.holiday}
    tallies = records.tally_by("session__batch")
    days: list[dict[str, Any]] = []
    for day in month.days:
        statuses = {record.status for record in this_month if record.session.day == day}
        present, absent = AttendanceStatus.PRESENT in statuses, AttendanceStatus.ABSENT in statuses
        days.append({"date": day, "present": present, "absent": absent, "holiday": day in holidays})
    return {
        "today": today,
        "month": month,
        "weekdays": WEEKDAYS_ABBR.values(),
        "blanks": range(month.first.weekday()),
        "days": days,
        "missed": [record for record in this_month if record.status == AttendanceStatus.ABSENT],
        "tally": records.tally(),
        "batches": [(batch, tallies[batch.pk]) for batch in Batch.objects.filter(pk__in=tallies)],
    }


def live_classes(user: User) -> dict[str, Any]:
    timetables = _timetables(user.pk)
    attended = [timetable for timetable in timetables if timetable.teacher_id != user.pk]
    taught = [timetable for timetable in timetables if timetable.teacher_id == user.pk]
    coming = schedule.next_classes(attended)
    today = [session for session in coming if not session.is_future]
    return {
        "guest_of": [each.institution for each in _as_guest(user.pk)],
        "classes_to_join": today or coming[:1],
        "teaches": bool(taught),
        "classes_to_teach": schedule.classes_today(taught),
        "unread_announcements": _unread(user.pk),
    }


@prepared
def _timetables(user_id: int) -> QuerySet[Timetable]:
    return Timetable.objects.involving(user_id).in_full()


@prepared
def _as_guest(user_id: int) -> QuerySet[Membership]:
    return Membership.objects.current().filter(user=user_id, role=MemberRole.GUEST).select_related("institution")


@prepared
def _unread(user_id: int) -> QuerySet[Announcement]:
    return Announcement.objects.unread_by(user_id).select_related("author", "institution")[:3]

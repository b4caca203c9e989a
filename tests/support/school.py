"""Timetabled batches for tests."""

from datetime import time, timedelta

from institutions.models import MemberRole
from scheduling import timetables, vocabulary
from scheduling.models import WEEKDAYS
from tests.support.factories import make_batch, make_member, platform_admin


def give_timetable(batch, *, teacher=None, weekdays=WEEKDAYS, starts=time(18), ends=time(19), **values):
    """A class every evening since four weeks ago, unless told otherwise."""
    institution, actor = batch.institution, platform_admin()
    defaults = {
        "subject": vocabulary.ensure_subject(institution, "Algebra", actor=actor),
        "teacher": teacher or make_member(institution, MemberRole.TEACHER),
        "days": vocabulary.ensure_working_days(institution, "", weekdays, actor=actor),
        "times": vocabulary.ensure_working_time(institution, starts, ends, actor=actor),
        "first_day": institution.today() - timedelta(weeks=4),
    }
    return timetables.set_timetable(batch, {**defaults, **values}, actor=actor)


def make_timetabled_batch(institution, name=None, *, capacity=None, **values):
    return give_timetable(make_batch(institution, name, capacity=capacity), **values).batch


def seated_since_start(batch, name=None):
    student = make_member(batch.institution, name=name, batch=batch)
    batch.seats.filter(student=student).update(started_on=batch.timetable.first_day)
    return student


def class_url(batch, key, tail=""):
    return f"/teach/batches/{batch.pk}/classes/{key}/{tail}"


def take_register(client, batch, key, statuses=None, **extra):
    data = {f"mark-{student.uuid}": status for student, status in (statuses or {}).items()}
    return client.post(class_url(batch, key, "register/"), {**data, **extra}, follow=True)


def week_of(client, day):
    """The classes that a student's week shows as going ahead."""
    days = client.get("/classes/", {"week": day}).context["days"]
    return [f"{each.day} {each.starts:%H:%M}" for _day, classes in days for each in classes if each.is_on]

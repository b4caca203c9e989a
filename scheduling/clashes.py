"""Who would be in two classes at once. Admin warns of it; nothing refuses it."""

from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple
from uuid import UUID

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts.models import User
from institutions.models import Batch, Seat
from scheduling import schedule
from scheduling.models import ClassSession, Timetable

LOOK_AHEAD = timedelta(weeks=26)


class Clash(NamedTuple):
    #: The first two classes that overlap.
    ours: ClassSession
    theirs: ClassSession
    people: list[User]

    def describe(self) -> str:
        return _("%(people)s would be in both %(ours)s and %(theirs)s at %(time)s %(zone)s on %(day)s.") % {
            "people": ", ".join(person.name for person in self.people),
            "ours": self.ours.batch,
            "theirs": self.theirs.batch,
            "time": f"{max(self.ours.starts, self.theirs.starts):%H:%M}",
            "zone": self.ours.batch.institution.time_zone,
            "day": date_format(self.ours.day, "l j F"),
        }


def clashes_of(batch: Batch, only: User | None = None) -> list[Clash]:
    """The other batches of the institution that need this one's teacher or students while it meets."""
    running = Timetable.objects.existing().in_full().filter(batch__institution=batch.institution_id)
    own = running.filter(batch=batch).first()
    if own is None:
        return []
    people = {seat.student_id: seat.student for seat in batch.seats.open().select_related("student")}
    people = {only.pk: only} if only else {own.teacher_id: own.teacher, **people}
    shared: dict[UUID, list[User]] = defaultdict(list)
    others = running.exclude(batch=batch)
    for batch_id, person in (
        *others.filter(teacher__in=people).values_list("batch", "teacher"),
        *Seat.objects.open().filter(student__in=people, batch__timetable__in=others).values_list("batch", "student"),
    ):
        shared[batch_id].append(people[person])
    starts_in = max(own.first_day - batch.institution.today(), timedelta())
    within = min(starts_in, schedule.LOOK_AHEAD) + LOOK_AHEAD
    coming = schedule.upcoming_classes([own, *others.filter(batch__in=shared)], within)
    ours = defaultdict(list)
    for session in coming:
        if session.batch_id == batch.pk:
            ours[session.day].append(session)
    found: dict[UUID, Clash] = {}
    for theirs in coming:
        for session in ours[theirs.day] if theirs.batch_id in shared else ():
            if session.starts < theirs.ends and theirs.starts < session.ends:
                found.setdefault(theirs.batch_id, Clash(session, theirs, shared[theirs.batch_id]))
    return list(found.values())

from contextlib import suppress
from functools import partial
from threading import Barrier, BrokenBarrierError, Event

import pytest
from django.test import Client

from accounts.models import User
from institutions import seats
from institutions.members import memberships
from institutions.models import MemberRole
from scheduling import changes
from scheduling.models import Attendance
from tests.support.factories import make_batch, make_institution, make_member
from tests.support.school import make_timetabled_batch, take_register


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def race_for_the_last_seat(at_once, monkeypatch, patience):
    """A guest's approval, a move's approval and a reassignment each count the seats, then wait for the others to."""
    school = make_institution()
    admin, target = make_member(school, MemberRole.ADMIN), make_timetabled_batch(school, capacity=1)
    first, second = make_timetabled_batch(school), make_timetabled_batch(school)
    guest = make_member(school, MemberRole.GUEST).memberships.get()
    change = changes.request_change(first, target, actor=make_member(school, batch=first))
    seat = make_member(school, batch=second).seats.get()
    posts = {
        f"guest/{guest.pk}/decide/": {"decision": "approve", f"batch-{guest.pk}": target.pk},
        f"changerequest/{change.pk}/decide/": {"decision": "approve"},
        "changerequest/reassign/": {"seat": seat.pk, "target": target.pk},
    }
    counted, free_seats = Barrier(len(posts)), seats.free_seats

    def count_then_wait(batches):
        room = free_seats(batches)
        with suppress(BrokenBarrierError):
            counted.wait(patience)
        return room

    monkeypatch.setattr(seats, "free_seats", count_then_wait)
    at_once([partial(signed_in(admin).post, f"/staff/scheduling/{url}", data) for url, data in posts.items()])
    return target.seats.open().count()


def test_the_last_seat_goes_to_one(at_once, monkeypatch):
    assert race_for_the_last_seat(at_once, monkeypatch, patience=1) == 1


def test_without_the_lock_the_last_seat_is_oversold(at_once, monkeypatch):
    monkeypatch.setattr(seats, "lock_all", lambda rows: None)
    assert race_for_the_last_seat(at_once, monkeypatch, patience=30) == 3


def test_a_register_sent_several_times_at_once_leaves_one_mark(at_once):
    batch = make_timetabled_batch(make_institution())
    make_member(batch.institution, batch=batch)
    clients = [signed_in(batch.timetable.teacher) for _each in range(4)]
    replies = at_once(
        partial(take_register, each, batch, batch.institution.today(), rest_present="") for each in clients
    )
    assert {reply.status_code for reply in replies} == {200}
    assert Attendance.objects.count() == 1


@pytest.mark.parametrize(("is_locked", "left_open"), [(True, 0), (False, 1)])
def test_a_student_who_is_removed_while_being_seated_keeps_no_seat(at_once, monkeypatch, is_locked, left_open):
    school = make_institution()
    admin, student, batch = make_member(school, MemberRole.ADMIN), make_member(school), make_batch(school)
    checked, removed = Event(), Event()
    check, lock_all = seats._check_places, seats.lock_all

    def check_then_wait(*arguments):
        check(*arguments)
        checked.set()
        removed.wait(1 if is_locked else 30)

    def remove():
        checked.wait(30)
        memberships.remove_member(school.memberships.get(user=student), actor=admin)
        removed.set()

    monkeypatch.setattr(seats, "_check_places", check_then_wait)
    if not is_locked:
        monkeypatch.setattr(seats, "lock_all", lambda rows: lock_all(row for row in rows if not isinstance(row, User)))
    at_once([partial(seats.take_seat, batch, student, actor=admin), remove])
    assert batch.seats.open().count() == left_open

from contextlib import suppress
from functools import partial
from threading import Barrier, BrokenBarrierError, Event

import pytest
from django.test import Client

from accounts.models import User
from institutions import seats
from institutions.members import memberships
from institutions.models import MemberRole, Seat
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
    counted, claim_room = Barrier(len(posts)), seats.claim_room

    def claim_then_wait(batch):
        room = claim_room(batch)
        with suppress(BrokenBarrierError):
            counted.wait(patience)
        return room

    monkeypatch.setattr(seats, "claim_room", claim_then_wait)
    at_once([partial(signed_in(admin).post, f"/staff/scheduling/{url}", data) for url, data in posts.items()])
    return target.seats.open().count()


def test_the_last_seat_goes_to_one(at_once, monkeypatch):
    assert race_for_the_last_seat(at_once, monkeypatch, patience=1) == 1


def test_without_the_lock_the_last_seat_is_oversold(at_once, monkeypatch):
    monkeypatch.setattr(seats, "lock", lambda row: row)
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
    save, lock = Seat.save, seats.lock

    def wait_then_save(seat, **options):
        checked.set()
        removed.wait(1 if is_locked else 30)
        save(seat, **options)

    def remove():
        checked.wait(30)
        memberships.remove_member(school.memberships.get(user=student), actor=admin)
        removed.set()

    monkeypatch.setattr(Seat, "save", wait_then_save)
    if not is_locked:
        monkeypatch.setattr(seats, "lock", lambda row: row if isinstance(row, User) else lock(row))
    at_once([partial(seats.take_seat, batch, student, actor=admin), remove])
    assert batch.seats.open().count() == left_open

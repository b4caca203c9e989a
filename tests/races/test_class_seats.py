from contextlib import suppress
from functools import partial
from threading import Barrier, BrokenBarrierError

from django.test import Client

from institutions import seats
from institutions.models import MemberRole
from scheduling import changes
from scheduling.models import Attendance
from tests.support.factories import make_institution, make_member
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

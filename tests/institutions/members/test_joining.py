"""A roster's import, a student's claim and the single operations leave a person in the same state."""

from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.authentication import sign_ins
from accounts.models import Reach, Role, SignIn
from core.actors import SYSTEM
from core.errors import Forbidden, Invalid
from core.models import AuditAction, AuditEvent
from institutions import seats
from institutions.errors import AlreadySeated, BatchFull, BatchNotFound
from institutions.members import memberships
from institutions.models import MemberRole, Seat, StudentRecord
from institutions.students import rosters
from tests.support.factories import make_batch, make_institution, make_member, make_user
from tests.support.rosters import refusals


def stranger(office):
    return make_user(email=f"{uuid4()}@north.example")


def guest(office):
    return make_member(office.institution, MemberRole.GUEST, unverified_reach=Reach.GUEST)


def unconfirmed(office):
    user = make_user()
    memberships.add_member(office.institution, user, MemberRole.STUDENT, actor=SYSTEM, is_confirmed=False)
    return user


def former_teacher(office):
    user = make_member(office.institution, MemberRole.TEACHER)
    memberships.remove_member(user.memberships.get(), actor=office.admin)
    return user


def teacher(office):
    return make_member(office.institution, MemberRole.TEACHER)


def suspended_guest(office):
    user = guest(office)
    memberships.update_member(user.memberships.get(), {"is_active": False}, actor=office.admin)
    return user


def by_import(office, user, batch):
    assert refusals(office.roster((user.name, user.email, f"id{user.pk}", batch.name))) == {}


def by_claim(office, user, batch):
    values = {"name": user.name, "email": user.email, "enrollment_id": f"id{user.pk}", "batch": batch}
    StudentRecord.objects.create(institution=office.institution, **values)
    rosters.claim(user, f"id{user.pk}")


def by_hand(office, user, batch):
    memberships.add_member(office.institution, user, MemberRole.STUDENT, actor=office.admin)
    seats.take_seat(batch, user, actor=office.admin)


def outcome(office, person, way):
    user, batch = person(office), make_batch(office.institution)
    sign_in, earlier = sign_ins.start(user, SignIn.Kind.CLIENT), list(AuditEvent.objects.values_list("pk", flat=True))
    way(office, user, batch)
    user.refresh_from_db()
    sign_in.refresh_from_db()
    about_them = AuditEvent.objects.filter(target_id__in=[user.uuid, *user.seats.values_list("pk", flat=True)])
    return {
        "account": (user.role, user.unverified_reach),
        "membership": user.memberships.values_list("role", "is_confirmed", "is_active", "owns_account", "ended_at")[0],
        "is_seated": batch.seats.open().filter(student=user).exists(),
        "is_signed_out": sign_in.ended_at is not None,
        "events": sorted(about_them.exclude(pk__in=earlier).values_list("action", flat=True)),
    }


@pytest.mark.parametrize("person", [stranger, guest, unconfirmed, former_teacher])
def test_every_way_in_has_the_same_result(office, person):
    result = outcome(office, person, by_hand)
    assert result["is_seated"]
    assert outcome(office, person, by_import) == outcome(office, person, by_claim) == result


@pytest.mark.parametrize(
    ("person", "role", "is_active"), [(teacher, MemberRole.TEACHER, True), (suspended_guest, MemberRole.STUDENT, False)]
)
def test_a_roster_neither_demotes_staff_nor_lifts_a_suspension(office, person, role, is_active):
    result = outcome(office, person, by_import)
    assert result["membership"][:3] == (role, True, is_active)
    assert outcome(office, person, by_claim) == result


def test_a_guest_promoted_by_import_is_signed_out_and_audited(office):
    assert outcome(office, guest, by_import) == {
        "account": (Role.STUDENT, Reach.EVERYTHING),
        "membership": (MemberRole.STUDENT, True, True, True, None),
        "is_seated": True,
        "is_signed_out": True,
        "events": ["MEMBER_ADDED", "ROLE_CHANGED", "SEAT_TAKEN"],
    }


def test_a_move_by_import_is_audited_and_frees_its_seat_for_a_later_row(office):
    small = make_batch(office.institution, "Small", capacity=1)
    mover, newcomer = make_user("Mo", email="mo@north.example"), make_user("Nia", email="nia@north.example")
    office.roster(("Mo", mover.email, "1", "Small"))
    assert refusals(office.roster(("Mo", mover.email, "1", "Large"), ("Nia", newcomer.email, "2", "Small"))) == {}
    assert small.seats.open().get().student == newcomer
    left = AuditEvent.objects.get(action=AuditAction.SEAT_LEFT)
    assert (left.description, left.actor) == ("Mo left Small", office.admin)


def test_a_ward_who_is_enrolled_again_stays_the_institutions(office):
    membership = office.ward(year="2001-2002").student.memberships.get()
    memberships.remove_member(membership, actor=office.admin)
    office.ward(year="2002-2003")
    assert membership.user.memberships.current().get().owns_account
    assert memberships.history_of(membership).filter(action=AuditAction.MEMBER_ADDED).count() == 1


def test_many_take_as_many_queries_as_few(office):
    def queries(count):
        users, batch = [guest(office) for _each in range(count)], make_batch(office.institution, capacity=99)
        with CaptureQueriesContext(connection) as made:
            memberships.add_members(office.institution, users, MemberRole.STUDENT, actor=office.admin)
            seats.take_seats(office.institution, [seats.Place(batch, user) for user in users], actor=office.admin)
        assert batch.seats.open().count() == count
        return len(made)

    assert queries(2) == queries(12)


def test_seats_are_taken_by_all_or_by_none(office):
    batch, elsewhere = make_batch(office.institution, capacity=2), make_batch(make_institution())
    first, second, third = (seats.Place(batch, make_member(office.institution)) for _each in range(3))
    for places, error in [
        ([first, second, third], BatchFull),
        ([first, first], AlreadySeated),
        ([first, seats.Place(batch, make_user())], Invalid),
        ([first, seats.Place(elsewhere, second.student)], BatchNotFound),
    ]:
        with pytest.raises(error):
            seats.take_seats(office.institution, places, actor=office.admin)
    assert not Seat.objects.exists()


def test_the_bulk_operations_need_an_admin_or_the_system(office):
    user, batch = make_member(office.institution), make_batch(office.institution)
    for actor, error in [(teacher(office), Forbidden), (None, AttributeError)]:
        with pytest.raises(error):
            memberships.add_members(office.institution, [make_user()], MemberRole.STUDENT, actor=actor)
        with pytest.raises(error):
            seats.take_seats(office.institution, [seats.Place(batch, user)], actor=actor)

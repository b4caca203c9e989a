"""No order of operations makes two screens or contracts disagree on a student's status.

`STATUS_SEEDS=300 pytest tests/institutions/students/test_any_order.py` tries more orders.
"""

import os
from datetime import UTC, datetime, timedelta
from random import Random

import pytest
from django.utils import timezone

from core.actors import SYSTEM
from institutions.members import memberships
from institutions.models import MemberRole, StudentStatus
from institutions.models.memberships import IN_SCHOOL, LEFT
from institutions.tasks import start_academic_years
from tests.support.api import ApiClient
from tests.support.factories import make_institution, platform_admin
from tests.support.statuses import LAST_YEAR, NEXT_YEAR, NUMBER, THIS_YEAR, Pupil

SEEDS, STEPS = int(os.environ.get("STATUS_SEEDS", "10")), 12
YEARS = [LAST_YEAR, THIS_YEAR, NEXT_YEAR]
#: The ward contract's words for each status. "Pending" also closes the courses of a ward who has a sign-in.
AS_A_WARD = {
    "enrolled": {"ACTIVE", "PENDING"},
    "on_leave": {"ACTIVE", "PENDING"},
    "suspended": {"INACTIVE", "PENDING"},
    "withdrawn": {"WITHDRAWN"},
    "transferred": {"TRANSFERRED"},
    "graduated": {"GRADUATED"},
}


def change_status(pupil, status):
    earlier, reply = pupil.membership.status, pupil.change_status(status)
    assert pupil.membership.status == (status if reply.status_code == 302 else earlier)
    return reply


def import_sheet(pupil, status):
    pupil.import_sheet(status)


def admin_action(pupil, action):
    return pupil.act(action, with_account="no")


def set_year(pupil, year, status):
    return pupil.set_year(year, status)


def delete_year(pupil, year):
    for enrollment in pupil.user.ward_enrollments.existing().filter(academic_year=year):
        return pupil.api.delete(f"/api/enrollment/{enrollment.pk}")
    return None


def import_year(pupil, year):
    pupil.import_year(year)


def import_roster(pupil):
    pupil.import_roster()


def delete_record(pupil):
    for record in pupil.school.student_records.all():
        return pupil.api.delete(f"/institutions/{pupil.school.pk}/students/{record.pk}")
    return None


def claim_record(pupil):
    pupil.user.refresh_from_db()
    if pupil.user.is_active and pupil.user.is_verified:
        return ApiClient(pupil.user).post("/auth/verify-institution", {"enrollmentId": NUMBER})
    return None


def set_user_status(pupil, status):
    return pupil.api.put(f"/api/admin/users/{pupil.user.uuid}/status", {"status": status})


def switch_account(pupil, is_active):
    return ApiClient(platform_admin()).patch(f"/admin/users/{pupil.user.uuid}", {"isActive": is_active})


def delete_user(pupil, route):
    return pupil.api.delete(f"/api/admin/{route}/{pupil.user.uuid}")


def take_seat(pupil):
    return pupil.api.post(f"/api/batches/{pupil.batch.pk}/students", {"studentId": str(pupil.user.uuid)})


def get_a_sign_in(pupil):
    pupil.user.refresh_from_db()
    if pupil.user.is_active and not pupil.user.has_usable_password():
        pupil.get_a_sign_in()


def join_another_school(pupil):
    pupil.user.refresh_from_db()
    if pupil.user.is_active:
        memberships.add_member(make_institution(), pupil.user, MemberRole.STUDENT, actor=SYSTEM)


def wait(pupil, days):
    pupil.clock.move_to(timezone.now() + timedelta(days))
    start_academic_years()
    pupil.sign_the_office_in()


#: Each operation, how often it is drawn, and the choices for each of its arguments.
OPERATIONS = [
    (change_status, 5, [StudentStatus.values]),
    (admin_action, 3, [["suspend", "reinstate", "reinstate", "dismiss"]]),
    (set_year, 6, [YEARS, ["PENDING", "ACTIVE", "ACTIVE", "INACTIVE", "WITHDRAWN", "TRANSFERRED", "GRADUATED"]]),
    (delete_year, 1, [YEARS]),
    (import_year, 4, [YEARS]),
    (import_roster, 2, []),
    (import_sheet, 2, [["", "Enrolled", "On leave", "Suspended", "Transferred"]]),
    (delete_record, 1, []),
    (claim_record, 1, []),
    (set_user_status, 2, [["ACTIVE", "ACTIVE", "INACTIVE", "SUSPENDED"]]),
    (switch_account, 1, [[True, True, False]]),
    (delete_user, 0.3, [["users", "students"]]),
    (take_seat, 3, []),
    (get_a_sign_in, 1, []),
    (join_another_school, 0.5, []),
    (wait, 2, [[1, 330]]),
]


def governing(years, current):
    begun = [year for year in years if year <= current]
    return years[max(begun) if begun else min(years)]


def check(pupil):
    membership = pupil.membership
    status, user = membership.status, membership.user
    has_left, is_in_school = status in LEFT, status in IN_SCHOOL

    assert pupil.on_profile() == status.label
    assert pupil.is_listed_as(status)
    assert pupil.as_a_user() in ({None} if has_left else {"ACTIVE"} if is_in_school else {"INACTIVE", "SUSPENDED"})
    assert pupil.on_campus() in ({None} if has_left else {"active", "pending"} if is_in_school else {"suspended"})
    if years := pupil.years():
        assert governing(years, pupil.school.academic_year()) in AS_A_WARD[status]
    last = membership.status_changes.last()
    assert (last.status if last else "enrolled") == status
    assert pupil.course.enrollments.kept().filter(user=user).exists() != has_left or status == "suspended"
    if user.is_verified:
        assert pupil.opens_lessons() == is_in_school
    if has_left:
        assert not pupil.has_joined()
        assert not user.seats.open().exists()
        assert not pupil.is_on_register()
    elif user.seats.open().exists():
        assert pupil.is_on_register()


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_screen_and_contract_agrees_after_each_step(db, time_machine, seed):
    time_machine.move_to(datetime(2026, 11, 10, 20, tzinfo=UTC))
    random = Random(seed)
    pupil = Pupil(signs_in=seed % 2 == 0)
    pupil.clock = time_machine
    for operation, _weight, choices in random.choices(OPERATIONS, [each[1] for each in OPERATIONS], k=STEPS):
        arguments = [random.choice(each) for each in choices]
        # pytest shows what was printed when a test fails.
        print(operation.__name__, *arguments)  # noqa: T201
        reply = operation(pupil, *arguments)
        assert reply is None or reply.status_code < 500
        check(pupil)

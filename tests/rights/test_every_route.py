"""What one route refuses, every route refuses. The routes come from the table."""

from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.models import Reach, Status, User
from institutions.models import Batch, Institution, Membership, Seat
from tests.rights.asking import ask, send, undone
from tests.rights.table import ROWS, SECTIONS, parse
from tests.rights.world import SCHOOL_MARKER, STUDENT_MARKER
from tests.support.accounts import with_two_factor

PASSWORD_PAGE, TWO_FACTOR_PAGE = "/account/password/", "/account/two-factor/"
SIGNING_OUT = {"POST /auth/logout", "POST /auth/logout-all", "POST /api/auth/logout"}
MOBILE_AUTH = {str(row) for row in SECTIONS["mobile"] if row.path.startswith("/api/v1/auth/")}
CHANGING_PASSWORD = {
    *("GET /account/password/", "POST /account/password/"),
    *("GET /api/users/profile", "PUT /api/users/change-password", "POST /api/users/logout"),
    *("GET /api/auth/me", "POST /api/auth/change-password", "POST /api/auth/refresh"),
    "PUT /api/v1/profile/password",
}
SETTING_UP_TWO_FACTOR = {f"{method} {page}" for method in ("GET", "POST") for page in (PASSWORD_PAGE, TWO_FACTOR_PAGE)}
AS_A_GUEST = {str(row) for row in SECTIONS["school"] if "guest" in row.through}

#: Each restriction on an account, and all that its owner can still do beyond what a visitor can.
RESTRICTIONS = {
    "suspended": ({"status": Status.SUSPENDED}, set()),
    "inactive": ({"status": Status.INACTIVE}, set()),
    "deleted": ({"deleted_at": timezone.now()}, set()),
    "awaiting approval": ({"awaiting_approval": True}, set()),
    "awaiting activation": ({"status": Status.PENDING, "email_verified_at": None}, set()),
    "signed up on a page": ({"email_verified_at": None, "unverified_reach": Reach.NOTHING}, set()),
    "signed up by mobile": ({"email_verified_at": None, "unverified_reach": Reach.ACCOUNT}, MOBILE_AUTH | SIGNING_OUT),
    "signed up by school": ({"email_verified_at": None, "unverified_reach": Reach.GUEST}, AS_A_GUEST | SIGNING_OUT),
    "must change password": ({"must_change_password": True}, CHANGING_PASSWORD | MOBILE_AUTH | SIGNING_OUT),
}


def private_rows(*roles):
    """Each route that a visitor cannot open, with the first of these roles that can. Of admin's, only the lists."""
    for row in ROWS:
        is_repeat = row.path.startswith("/staff/") and (row.path.count("/") > 4 or row.action)
        role = next((role for role in roles if role in row.through), None)
        if role and "visitor" not in row.through and not is_repeat:
            yield row, role


def still_open(world, rows):
    """A redirect to the page that clears a restriction counts as a refusal."""
    replies = {str(row): ask(world, row, role) for row, role in rows}
    return {
        route
        for route, reply in replies.items()
        if reply.writes or (reply.verdict != "refused" and reply.location not in (PASSWORD_PAGE, TWO_FACTOR_PAGE))
    }


def restrict(users, values):
    """Update the rows directly. The operations would end each sign-in, and the routes' own checks would go untested."""
    User.objects.filter(pk__in=[user.pk for user in users]).update(**values)


@pytest.mark.parametrize("name", RESTRICTIONS)
def test_a_restriction_on_an_account_closes_every_route(world, name):
    values, left_open = RESTRICTIONS[name]
    roles = ["guest"] if name == "signed up by school" else ["student", "teacher", "guardian", "root"]
    rows = list(private_rows(*roles))
    restrict([world.people[role] for role in roles], values)
    assert still_open(world, rows) == left_open & {str(row) for row, _role in rows}


def test_an_admin_who_must_have_a_second_factor_can_only_set_it_up(world, settings):
    settings.REQUIRE_ADMIN_TWO_FACTOR = True
    rows = list(private_rows("admin", "root"))
    assert still_open(world, rows) == (SETTING_UP_TWO_FACTOR | SIGNING_OUT) & {str(row) for row, _role in rows}


def test_an_account_that_an_admin_made_needs_no_verifying(world):
    restrict([world.people["student"]], {"email_verified_at": None, "unverified_reach": Reach.EVERYTHING})
    rows = [(row, role) for row, role in private_rows("student") if row.method == "GET" and "$" in row.path]
    assert [str(row) for row, role in rows if ask(world, row, role).verdict != "through"] == []


def test_a_guardian_sees_no_child_until_the_address_is_proved(world):
    restrict([world.people["guardian"]], {"email_verified_at": None, "unverified_reach": Reach.EVERYTHING})
    rows = [(row, role) for row, role in private_rows("guardian") if "stranger" not in row.through]
    # What they paid themselves is theirs to see.
    assert still_open(world, rows) == {str(row) for row, _role in rows if "$paid" in row.path}


SIGN_INS = parse("""
POST /sign-in            anyone  {login: $student_email, password: $password}
POST /auth/login         anyone  {email: $student_email, password: $password}
POST /api/v1/auth/login  anyone  {email: $student_email, password: $password}
POST /api/auth/login     anyone  {email: $student_email, password: $password}
POST /api/auth/login?campus  anyone  {email: $student_email, password: $password, userType: student}
POST /api/auth/login?ward    anyone  {username: $student_email, password: $password}
POST /api/auth/refresh-token anyone  {refreshToken: $student_refresh_token}
POST /family/enter?token=$family_token  anyone
GET  /$feed              anyone
""")
PAGE, LEARNING, MOBILE, SCHOOL, CAMPUS, WARD, REFRESH, FAMILY, FEED = map(str, SIGN_INS)
#: A mailed link verifies the address, and so clears the restrictions that wait for that.
LET_IN = {
    "awaiting activation": {FAMILY},
    "signed up on a page": {FAMILY},
    "signed up by mobile": {FAMILY, MOBILE},
    "signed up by school": {FAMILY, SCHOOL},
    "must change password": {PAGE, MOBILE, SCHOOL, CAMPUS, WARD, REFRESH, FAMILY, FEED},
}


def ways_in(world):
    replies = {str(row): ask(world, row, "visitor") for row in SIGN_INS}
    return {way for way, reply in replies.items() if reply.verdict == "through" and reply.location != "/sign-in/code"}


@pytest.mark.parametrize("name", RESTRICTIONS)
def test_a_restriction_is_met_at_every_way_of_signing_in(world, name):
    assert ways_in(world) == set(map(str, SIGN_INS))
    restrict([world.people["student"], world.people["guardian"]], RESTRICTIONS[name][0])
    assert ways_in(world) == LET_IN.get(name, set())


def test_no_way_of_signing_in_skips_a_second_factor(world):
    for role in ("student", "guardian"):
        with_two_factor(User.objects.get(pk=world.people[role].pk))
    # A calendar cannot be asked for a code.
    assert ways_in(world) == {FEED}


LOSSES = {
    "membership switched off": lambda members, school: members.update(is_active=False),
    "membership ended": lambda members, school: members.update(ended_at=timezone.now()),
    "institution switched off": lambda members, school: school.update(is_active=False),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_staff_who_lose_their_place_lose_the_institutions_data(world, loss):
    staff = [world.people[role] for role in ("teacher", "admin")]
    LOSSES[loss](Membership.objects.filter(user__in=staff), Institution.objects.filter(pk=world.names["institution"]))
    # The teacher still is the author of their own course.
    own_course = ("$slug", "$lesson", "$question", "$file", "/teach/questions/")
    faults = []
    for row, role in private_rows("teacher", "admin"):
        if "stranger" not in row.through and not any(name in row.path for name in own_course):
            reply = ask(world, row, role)
            if reply.writes or reply.around(f"{SCHOOL_MARKER} batch") or reply.around(STUDENT_MARKER):
                faults.append(f"{row}: {role} {reply}")
    assert not faults, "\n".join(faults)


LAPSES = {
    **LOSSES,
    "contract over": lambda members, school: school.update(contract_end=timezone.now() - timedelta(days=2)),
}


@pytest.mark.parametrize("lapse", LAPSES)
def test_a_course_that_nobody_pays_for_any_more_closes_at_every_route(world, lapse):
    members = Membership.objects.filter(user=world.people["student"])
    LAPSES[lapse](members, Institution.objects.filter(pk=world.names["institution"]))
    inside = ("$lesson", "$question", "$file", "$quiz", "$attempt", "$assignment")
    rows = [(row, role) for row, role in private_rows("student") if any(name in row.path for name in inside)]
    assert len(rows) > 30
    assert still_open(world, rows) == set()


SEATING = parse("""
POST /api/batches/$spare/students               admin  {studentId: $student}
POST /api/admin/users/$student/assign-batch     admin  {batchId: $spare}
POST /api/admin/users/$guest/approve            admin  {batchId: $spare}
POST /api/batch-requests/$move/teacher-review   teacher  {decision: APPROVED}
POST /api/batch-requests/$move/admin-review     admin  {decision: APPROVED}
POST /api/batch-requests/admin-reassign         admin  {studentId: $student, fromBatchId: $batch, toBatchId: $spare}
POST /institutions/$institution/students/upload admin  {file: seating.csv}
POST /auth/verify-institution                   stranger  {enrollmentId: "11"}
POST /account/institution/                      stranger  {enrollment_id: "11"}
POST /teach/moves/$move/approve/                teacher
POST /staff/institutions/seat/add/              admin  {batch: $spare, student: $student_pk}
move /staff/institutions/seat/$seat             admin  {batch: $spare}
add_to_batch /staff/institutions/studentmembership/$student_member  admin  {batch: $spare}
POST /staff/scheduling/guest/$guest_member/decide/  admin  {decision: approve, batch-$guest_member: $spare}
POST /staff/scheduling/changerequest/$move/decide/  admin  {decision: approve}
POST /staff/scheduling/changerequest/reassign/      admin  {seat: $seat, target: $spare}
""")


@pytest.mark.parametrize("row", SEATING, ids=str)
def test_every_way_into_a_batch_stops_when_it_is_full(world, row):
    batch, (role,) = world.ours.spare, row.through
    Seat.objects.create(batch=batch, student=world.people["classmate"], started_on=timezone.localdate())
    record = {"name": "Stranger", "email": world.stranger.email, "enrollment_id": "11", "batch": batch}
    batch.institution.student_records.create(**record)
    for capacity in (2, 1):
        with undone():
            Batch.objects.filter(pk=batch.pk).update(capacity=capacity)
            assert send(world, row, role).status < 500
            assert batch.seats.open().count() == capacity

"""Text that no route may show: a stranger's own details to the school that listed them, and a ward's placeholder."""

import re
from dataclasses import replace
from datetime import date
from unittest.mock import patch

import pytest

from accounts.models import User
from assessments import attempts, submissions
from courses.access import assignments
from courses.certificates import awards
from courses.discussion import questions
from courses.progress import recording
from institutions import seats
from institutions.members import links
from institutions.students import guardians, rosters
from messaging import writing
from messaging.forms import key_of
from messaging.models import Thread
from notifications.models import Notification
from scheduling import announcements
from tests.rights.asking import ask
from tests.rights.table import ROWS, make_row
from tests.support.factories import make_course, make_user
from tests.support.mailbox import run_jobs
from tests.support.payments import make_fee, submit
from tests.support.rosters import GUARDIAN

#: Office staff see a part of what an admin does.
STAFF = ["admin", "teacher"]
PRIVATE = {
    "phone": "+15557654321",
    "card_id": "FAR-987654321",
    "username": "zephyrine",
    "address": "9 Zephyr Lane",
    "bio": "Zephyr's story",
    "date_of_birth": date(1971, 2, 3),
    "avatar": "public/avatars/zephyr.png",
}
SECRET = re.compile(r"zephyr|7654321|1971-02-03|\b3 Feb\w* 1971|Feb\S* 3, 1971", re.IGNORECASE)
PLACEHOLDER = re.compile(r"ward_[0-9a-f]{6}")
READS = [row for row in ROWS if row.method == "GET" or row.path.endswith("/export/")]
#: They only redirect to a page that is asked for too.
READS = [row for row in READS if not re.fullmatch(r"/staff/\w+/\w+/\$\w+/", row.path)]


def mentions(row, names):
    return any(re.search(rf"\${name}\b", f"{row.path} {row.body}") for name in names)


def found(world, pattern, roles, names, rows=READS):
    """Each route that shows the pattern, asked as it is written and then with `names` in place of the usual rows."""
    theirs = [row for row in rows if mentions(row, names)]
    leaks = []
    for asked, filling in ((rows, {}), (theirs, {name: str(value) for name, value in names.items()})):
        with patch.dict(world.names, filling):
            for row, role in ((row, role) for row in asked for role in roles if role in row.through):
                reply = ask(world, row, role)
                assert reply.verdict != "crashed", f"{row} as {role}"
                if match := pattern.search(text := f"{reply.text} {reply.told}"):
                    leaks.append(f"{row} as {role}: {text[max(match.start() - 50, 0) : match.end() + 30]!r}")
    return leaks


def names_of(member):
    user = member.user
    parts = {"": user.uuid, "_pk": user.pk, "_member": member.pk}
    return {f"{who}{part}": value for who in ("student", "classmate") for part, value in parts.items()}


def sent_pages(world):
    """The Sent page of each thing that our school has sent."""
    events = dict(Notification.objects.filter(institution=world.ours.institution).values_list("event", "pk"))
    return [make_row("GET", f"/sent/{pk}/", "teacher office") for pk in events.values()]


def searches(word):
    """Each list that staff can search. A page repeats what was typed, so it is only the start of a secret."""
    lists = [row for row in READS if row.method == "GET" and row.through & set(STAFF) and "$student" not in row.path]
    for row in lists:
        path = row.path.partition("?")[0]
        if re.fullmatch(r"/staff/\w+/(\w+/)?|/api/[\w/-]+|/institutions/\$institution/students", path):
            query = f"q={word}" if path.startswith("/staff/") else f"search={word}"
            yield replace(row, path=f"{path}?{query}")
    yield make_row("GET", f"/staff/search/?s={word}&extended=1", "admins clerks")
    yield make_row(
        "GET", f"/staff/autocomplete/?app_label=institutions&model_name=seat&field_name=student&term={word}", "admins"
    )


def announce(world):
    school = world.ours
    for is_broadcast in (False, True):
        values = {"title": "News", "body": "News", "is_broadcast": is_broadcast}
        announcements.announce(school.institution, values, batches=[school.batch], actor=school.admin)
    run_jobs()


@pytest.fixture
def linked(world):
    """A stranger whom our school lists and bills, and who has used the courses that it gave."""
    school, user = world.ours, make_user("Zephyrine Zephyr", email="far@elsewhere.example", **PRIVATE)
    values = {"name": "Listed Pupil", "email": user.email, "enrollment_id": "L-1", "batch": school.batch}
    rosters.add_record(school.institution, values, actor=school.admin)
    seats.take_seat(school.spare, user, actor=school.admin)
    make_fee(school.batch, name="Outing")
    short = make_course(lessons=1, instructor=school.teacher)
    assignments.assign_course(school.institution, short, actor=world.root)
    recording.record_progress(user, short.lessons.get(), completed=True)
    assert awards.certificates_of(user).exists()
    attempts.submit_attempt(attempts.start_attempt(world.quiz, actor=user), actor=user)
    handed_in = submissions.hand_in(world.assignment, "Mine", None, actor=user)
    submissions.mark_submission(handed_in, score=1, actor=world.root)
    questions.ask(world.graded.lessons.first(), "Why?", actor=user)
    announce(world)
    return user.memberships.get()


@pytest.mark.parametrize("answer", ["none", "no"])
def test_no_route_shows_a_school_the_account_that_it_only_listed(world, linked, answer):
    if answer == "no":
        links.decline(linked, actor=linked.user)
    rows = [*READS, *sent_pages(world)] if answer == "none" else [row for row in READS if "/staff/" in row.path]
    assert found(world, SECRET, STAFF if answer == "none" else ["admin"], names_of(linked), rows) == []


def test_no_search_matches_what_the_school_may_not_see(world, linked):
    def matches(word):
        shown = found(world, re.compile(rf"Listed Pupil|{SECRET.pattern}"), ["admin"], {}, list(searches(word)))
        return {line.partition("?")[0] for line in shown}

    # Some lists ignore a search.
    always = matches("nonsense")
    assert matches("listed") > always
    assert matches("zephy") == matches("765432") == always


def test_no_change_to_a_listed_account_is_answered_with_its_details(world, linked):
    names = names_of(linked)
    rows = [row for row in ROWS if row not in READS and mentions(row, names)]
    assert len(rows) > 20
    assert found(world, SECRET, ["admin"], names, rows) == []


def test_the_crawl_finds_the_account_once_its_owner_accepts(world, linked):
    links.accept(linked, actor=linked.user)
    rows = [row for row in READS if row.path.startswith(("/teach/", "/api/"))]
    assert len(found(world, SECRET, ["admin"], names_of(linked), rows)) > 5


def test_no_route_shows_a_school_the_account_at_a_guardians_address(world):
    school, user = world.ours, make_user("Zephyrine Zephyr", email=GUARDIAN, **PRIVATE)
    student = school.student.memberships.get(institution=school.institution)
    link = guardians.add_guardian(student, {"first_name": "Listed", "email": user.email}, actor=school.admin)
    guardians.make_payer(link, actor=school.admin)
    school.student.ward_enrollments.update(guardianship=link)
    thread = Thread(institution=school.institution, student=school.student, teacher=school.teacher, guardian=user)
    writing.start_thread(thread, "A matter", "Hello", [], actor=school.teacher)
    announce(world)
    names = {"guardianship": link.pk, "guardians_thread": thread.pk, "guardians_pair": key_of(thread)}
    names |= {"guardian": user.uuid, "guardian_pk": user.pk, "ward": school.student.ward_enrollments.get().pk}
    rows = [row for row in [*READS, *sent_pages(world)] if not row.path.endswith("/add/")]
    rows += [row for row in ROWS if GUARDIAN in str(world.fill(row.body))]
    assert found(world, SECRET, STAFF, names, rows) == []
    guardians.remove_guardian(link, actor=school.admin)
    rows = [row for row in rows if any(word in row.path for word in ("thread", "/messages", "/sent", "audit"))]
    assert found(world, SECRET, STAFF, names, rows) == []


def test_no_page_shows_a_wards_placeholder_username(world, mailbox):
    student = world.ours.student
    User.objects.filter(pk=student.pk).update(email=None, username="ward_83c9aa01bb02cc")
    submit(world.ours.guardian, make_fee(world.ours.batch, name="Outing").dues.get(), "REF-9")
    assert PLACEHOLDER.fullmatch(User.objects.get(name="quince ward").username[:11])
    pages = [row for row in READS if not row.path.startswith("/api/") and not row.path.endswith("/add/")]
    download = next(row for row in ROWS if str(row) == "POST /account/data/")
    assert found(world, PLACEHOLDER, ["root", "teacher", "guardian", "student"], {}, [*pages, download]) == []
    assert [mail.subject for mail in mailbox.all() if PLACEHOLDER.search(mail.body)] == []

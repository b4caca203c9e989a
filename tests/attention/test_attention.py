from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments import authoring, submissions
from assessments.models import Assignment
from attention.models import Thresholds
from attention.thresholds import thresholds_of
from core.models import AuditEvent
from courses.access.assignments import assign_course
from courses.access.enrollment import enroll
from courses.progress.recording import record_progress
from institutions import seats
from institutions.models import MemberRole
from scheduling.models import ClassSession
from tests.support.factories import make_course, make_institution, make_member
from tests.support.families import take_registers
from tests.support.payments import make_fee, publish_bank, submit
from tests.support.school import make_timetabled_batch, seated_since_start

TEACH, STAFF = "/teach/attention/", "/staff/attention/attention/"
LIMITS = {"attendance_below": 75, "absences_in_a_row": 3, "stalled_days": 14, "overdue_days": 7}
LIMITS |= {"recent_days": 30, "fewest_classes": 4}


def make_school(name):
    institution = make_institution(name)
    batch = make_timetabled_batch(institution, "Algebra")
    return SimpleNamespace(
        institution=institution,
        batch=batch,
        teacher=batch.timetable.teacher,
        admin=make_member(institution, MemberRole.ADMIN),
        asha=seated_since_start(batch, f"Asha of {name}"),
    )


@pytest.fixture
def school(db, time_machine):
    time_machine.move_to(datetime(2026, 3, 10, 20, tzinfo=UTC))
    return make_school("Harbour")


@pytest.fixture
def listed(pages):
    def read(user, url, **query):
        rows = pages(user).get(url, query).context["page_obj"]
        return {student: [reason.text.replace("\xa0", " ") for reason in reasons] for student, reasons in rows}

    return read


@pytest.mark.parametrize(
    ("pattern", "reasons"),
    [
        ("PAPP", []),
        ("AAP", []),
        ("PAAP", ["Attended 2 of 4 in Algebra over the last 30 days (50%)."]),
        ("PPPPPPPPPAAA", ["Missed the last 3 classes of Algebra, since 8 Mar."]),
        ("PPPPPPPPPAAAP", []),
        ("PPPPPPPPPAPAA", []),
        (
            "PAAA",
            [
                "Missed the last 3 classes of Algebra, since 8 Mar.",
                "Attended 1 of 4 in Algebra over the last 30 days (25%).",
            ],
        ),
    ],
)
def test_attendance(school, listed, pattern, reasons):
    take_registers(school.batch, school.asha, pattern)
    take_registers(school.batch, seated_since_start(school.batch), "PPPP")
    assert listed(school.teacher, TEACH) == listed(school.admin, STAFF) == ({school.asha: reasons} if reasons else {})


@pytest.mark.parametrize(
    ("marks", "reason"),
    [
        ("1A 30A 31A 90A 91A 400A", "Missed the last 6 classes of Algebra, since 3 Feb."),
        ("1A 30A 200A 201P 202A", "Missed the last 3 classes of Algebra, since 22 Aug."),
        ("1A 40A 41P 42A", None),
        ("30A 31A 32A", None),
        ("40A 41A 42A 1P", None),
        # The second class of a day is the later one.
        ("1A 2A 3P 3A", "Missed the last 3 classes of Algebra, since 7 Mar."),
        ("2A 3A 1A 1P", None),
    ],
)
def test_a_run_of_absences_is_followed_back_as_far_as_it_goes(school, listed, marks, reason):
    Thresholds.objects.create(institution=school.institution, attendance_below=None)
    for hour, mark in enumerate(marks.split()):
        day = school.institution.today() - timedelta(days=int(mark[:-1]))
        session = ClassSession.objects.create(batch=school.batch, day=day, starts=time(hour), ends=time(23))
        status = "present" if mark[-1] == "P" else "absent"
        session.marks.create(student=school.asha, status=status, marked_by=school.teacher)
    assert listed(school.admin, STAFF) == ({school.asha: [reason]} if reason else {})


def test_absences_stop_counting_with_time_or_the_seat(school, listed, time_machine):
    ben = seated_since_start(school.batch)
    for student in (school.asha, ben):
        take_registers(school.batch, student, "AAAA")
    seats.leave_seat(school.batch, ben, actor=school.admin)
    assert list(listed(school.admin, STAFF)) == [school.asha]
    time_machine.shift(timedelta(days=30))
    assert listed(school.admin, STAFF) == {}


def test_stalled_progress_in_assigned_courses(school, listed, root, time_machine):
    slow, busy, done = (seated_since_start(school.batch) for _ in range(3))
    course = make_course("Fractions")
    assign_course(school.institution, course, school.batch, actor=root)
    enroll(done, make_course("A hobby"))
    first, second = course.lessons.all()
    for student, lesson in ((slow, first), (done, first), (done, second)):
        record_progress(student, lesson, completed=True)
    time_machine.shift(timedelta(days=13))
    record_progress(busy, first, watched_seconds=5)
    assert listed(school.teacher, TEACH) == {}
    time_machine.shift(timedelta(days=1))
    expected = {
        school.asha: ["Has not started Fractions after 14 days."],
        slow: ["No progress in Fractions for 14 days (1 of 2 done)."],
    }
    assert listed(school.teacher, TEACH) == listed(school.admin, STAFF) == expected


@pytest.mark.parametrize("part", ["lesson", "module"])
@pytest.mark.parametrize("release", [{"opens_after_days": 10}, {"opens_at": datetime(2026, 3, 20, 21, tzinfo=UTC)}])
def test_waiting_for_a_lesson_to_open_is_not_stalling(school, listed, root, time_machine, part, release):
    course = make_course(lessons=1)
    assign_course(school.institution, course, actor=root)
    (course.lessons if part == "lesson" else course.modules).update(**release)
    time_machine.shift(timedelta(days=23))
    assert listed(school.teacher, TEACH) == {}
    time_machine.shift(timedelta(days=2))
    assert list(listed(school.teacher, TEACH)) == [school.asha]


def test_waiting_for_a_mark_is_not_stalling(school, listed, root, time_machine):
    course = make_course(lessons=1)
    assign_course(school.institution, course, actor=root)
    essay = authoring.create_work(
        Assignment, course.lessons.get(), {"title": "Essay", "instructions": "Go."}, actor=root
    )
    work = submissions.hand_in(essay, "Done.", actor=school.asha)
    time_machine.shift(timedelta(days=20))
    assert listed(school.teacher, TEACH) == {}
    submissions.mark_submission(work, Decimal(1), "", actor=root)
    assert listed(school.teacher, TEACH) == {}
    time_machine.shift(timedelta(days=14))
    assert list(listed(school.teacher, TEACH)) == [school.asha]


def test_overdue_fees_are_for_admins_and_end_with_a_payment(school, listed, time_machine):
    publish_bank(school.institution)
    make_fee(school.batch)
    make_fee(school.batch, name="Books")
    time_machine.shift(timedelta(days=6))
    assert listed(school.admin, STAFF) == {}
    time_machine.shift(timedelta(days=1))
    assert listed(school.admin, STAFF) == {school.asha: ["Owes USD 80 in 2 fees, the first due on 10 Mar 2026."]}
    assert listed(school.teacher, TEACH, reason="fees") == {}
    submit(school.asha, school.asha.dues.first())
    assert listed(school.admin, STAFF) == {school.asha: ["Owes USD 40, due on 10 Mar 2026."]}


def test_each_sees_only_their_own(school, listed, pages, root, time_machine):
    other, pottery = make_school("Hill"), make_timetabled_batch(school.institution, "Pottery")
    ben = seated_since_start(pottery, "Ben")
    seats.take_seat(pottery, school.asha, actor=root)
    assign_course(school.institution, make_course("Glazes"), pottery, actor=root)
    time_machine.shift(timedelta(days=14))
    for batch, student in ((pottery, school.asha), (pottery, ben), (other.batch, other.asha)):
        take_registers(batch, student, "AAA")
    assert listed(school.teacher, TEACH) == listed(school.admin, STAFF, batch=school.batch.pk) == {}
    assert set(listed(pottery.timetable.teacher, TEACH)) == set(listed(school.admin, STAFF)) == {school.asha, ben}
    assert list(listed(root, STAFF, institution=other.institution.pk)) == [other.asha]
    admin = pages(school.admin)
    assert "Hill" not in admin.get(STAFF).text
    assert admin.get("/staff/").context["queues"][-1]["count"] == 2
    for query, status in (
        ({"institution": other.institution.pk}, 403),
        ({"batch": other.batch.pk}, 404),
        ({"batch": "x"}, 404),
    ):
        assert admin.get(STAFF, query).status_code == status
    assert pages(school.asha).get(TEACH).status_code == 403
    assert pages(school.teacher).get(STAFF, follow=True).status_code == 403


def test_the_list_narrows_to_one_reason(school, listed):
    ben = seated_since_start(school.batch, "Ben")
    take_registers(school.batch, school.asha, "AAPP")
    take_registers(school.batch, ben, "AAAA")
    assert list(listed(school.teacher, TEACH)) == [ben, school.asha]
    assert list(listed(school.teacher, TEACH, reason="absences")) == [ben]


def test_thresholds_are_each_institutions_own(school, listed, pages):
    other = make_school("Hill")
    for each in (school, other):
        take_registers(each.batch, each.asha, "PPPA")
    url, admin = f"/staff/attention/thresholds/{thresholds_of(school.institution).pk}/change/", pages(school.admin)
    pages(other.admin).post(url, {**LIMITS, "attendance_below": 90})
    assert admin.post(url, {**LIMITS, "attendance_below": 101}).context["errors"]
    assert listed(school.teacher, TEACH) == {}
    assert admin.post(url, {**LIMITS, "attendance_below": 76}).url.startswith(STAFF)
    assert (list(listed(school.teacher, TEACH)), listed(other.teacher, TEACH)) == ([school.asha], {})
    assert AuditEvent.objects.get(action="THRESHOLDS_CHANGED").after == {"attendance_below": 76}
    admin.post(url, {"recent_days": 30, "fewest_classes": 4})
    assert listed(school.admin, STAFF) == {}


def test_queries_do_not_grow_with_the_students(school, pages, root, time_machine):
    assign_course(school.institution, make_course(), actor=root)
    Thresholds.objects.create(institution=school.institution, recent_days=60)

    def grow_and_count():
        for _ in range(3):
            take_registers(school.batch, seated_since_start(school.batch), "AAAA")
        make_fee(school.batch)
        time_machine.shift(timedelta(days=14))
        visits = [(pages(school.teacher), TEACH), (pages(school.admin), STAFF)]
        with CaptureQueriesContext(connection) as queries:
            kinds = [len(browser.get(url).context["kinds"]) for browser, url in visits]
        assert kinds == [3, 4]
        return len(queries)

    assert grow_and_count() == grow_and_count()

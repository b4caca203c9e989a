from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.conf import settings

from accounts import administration
from accounts.models import Status, User
from assessments import authoring, submissions
from assessments.models import Assignment
from core.models import Job
from courses.access.assignments import assign_course
from courses.progress.recording import record_progress
from families.tasks import queue_weekly_summaries
from institutions.members import memberships
from institutions.models import Guardianship, MemberRole
from scheduling import attendance
from scheduling.announcements import announce
from scheduling.models import AttendanceStatus
from tests.support.factories import make_course, make_institution, make_user
from tests.support.families import seat_ward, take_registers
from tests.support.payments import make_fee
from tests.support.school import make_timetabled_batch, take_register

NOOR = "noor@example.org"
#: Seven in London, where the clocks went forward the day before.
MONDAY = datetime(2026, 3, 30, 6, tzinfo=UTC)


@pytest.fixture
def told(mailbox, time_machine):
    """The absence mails that an address has had, after some minutes more."""

    def after(minutes, address=NOOR):
        time_machine.shift(timedelta(minutes=minutes))
        return [each for each in mailbox.to(address) if "was absent" in each.subject]

    return after


@pytest.fixture
def summaries(mailbox, time_machine):
    def at(moment, address=NOOR):
        time_machine.move_to(moment)
        queue_weekly_summaries()
        return [each for each in mailbox.to(address) if each.subject.startswith("Last week")]

    return at


def test_each_guardian_is_told_of_an_absence_after_half_an_hour(school, pages, told):
    father = make_user()
    Guardianship.objects.create(institution=school.institution, guardian=father, ward=school.mina, first_name="Ali")
    take_register(pages(school.teacher), school.batch, "2026-03-25", {school.mina: "absent", school.lio: "present"})
    assert told(29) == []
    (mail,) = told(2)
    assert mail.subject == "Mina Example was absent on Wednesday 25 March"
    assert "Class: Algebra" in mail.body
    assert "09:00–10:00 Europe/London" in mail.body
    assert (len(told(0, father.email)), told(0, "karl@example.org")) == (1, [])


def test_a_corrected_absence_sends_none(school, told):
    take_registers(school.batch, school.mina, "A")
    told(20)
    take_registers(school.batch, school.mina, "P")
    assert told(60) == []


def test_a_status_that_changes_back_and_forth_sends_one_after_its_last_change(school, told):
    def change_twice():
        for status in (AttendanceStatus.PRESENT, AttendanceStatus.ABSENT):
            attendance.correct_attendance(school.mina.attendance.get(), status, actor=school.admin)

    take_registers(school.batch, school.mina, "A")
    told(20)
    change_twice()
    assert (len(told(20)), len(told(11))) == (0, 1)
    change_twice()
    assert len(told(60)) == 1


def test_a_job_that_runs_twice_sends_one(school, told):
    take_registers(school.batch, school.mina, "A")
    job = Job.objects.get(kind="absences")
    told(31)
    job.save()
    assert len(told(1)) == 1


def test_nobody_is_told_before_the_class_begins(school, told):
    evening = make_timetabled_batch(school.institution, "Evening")
    take_registers(evening, seat_ward(school.office, evening, "Zara Example", NOOR, active=False), "A")
    assert (len(told(6 * 60 + 29)), len(told(2))) == (0, 1)


def test_old_registers_and_suspended_guardians_get_no_mail(school, told):
    take_registers(school.batch, school.mina, "AA", until=14)
    take_registers(school.batch, school.lio, "A")
    User.objects.filter(email="karl@example.org").update(status=Status.SUSPENDED)
    assert [each.subject for each in told(31)] == ["Mina Example was absent on Wednesday 11 March"]
    assert told(0, "karl@example.org") == []


def test_the_summary_goes_once_a_week_by_the_institutions_clock(school, summaries):
    assert "lms.tasks.queue_weekly_summaries" in settings.CELERY_BEAT_SCHEDULE
    make_fee(school.batch)
    hour = timedelta(hours=1)
    moments = [MONDAY - hour / 60, MONDAY, MONDAY + hour, MONDAY + 167 * hour, MONDAY + 200 * hour]
    assert [len(summaries(moment)) for moment in moments] == [0, 1, 1, 1, 2]


def test_the_summary_tells_of_that_week_for_each_ward(school, summaries, root):
    course = make_course("Fractions", lessons=4)
    assign_course(school.institution, course, school.batch, actor=root)
    lesson = course.lessons.earliest("order")
    essay = authoring.create_work(
        Assignment, lesson, {"title": "Halves", "instructions": "Cut.", "is_published": True}, actor=root
    )
    submissions.mark_submission(submissions.hand_in(essay, "Done.", actor=school.mina), Decimal("8.3"), "", actor=root)
    record_progress(school.mina, lesson, completed=True)
    take_registers(school.batch, school.mina, "AAPAP")
    take_registers(school.batch, school.lio, "A")
    announce(school.institution, {"title": "<i>Kiln</i>", "body": "x"}, batches=[school.other], actor=root)
    make_fee(school.other)
    (mail,) = summaries(MONDAY)
    assert mail.body.replace("\N{NO-BREAK SPACE}", " ").split("\n\n")[1:4] == [
        "This is how the week from Monday 23 March to Sunday 29 March went.",
        "Mina Example\n  Attended: 2 of 3 classes\n  Missed: Algebra, Tue 24 Mar\n"
        "  Progress: Fractions: 1 lesson completed, now at 25%\n  Grade: Halves: 83% (Passed)",
        "Tariq Example\n  Announcement: <i>Kiln</i>\n"
        "  Fee overdue: Tuition, Pottery, March 2026: USD 40, due 25 Mar 2026",
    ]
    assert "Lio" not in mail.body
    assert "&lt;i&gt;Kiln" in mail.alternatives[0].content
    assert "Mina" not in summaries(MONDAY + timedelta(weeks=1))[1].body


def test_a_week_with_nothing_to_tell_sends_nothing(school, summaries):
    assert summaries(MONDAY) == []


@pytest.mark.parametrize(("kept", "counts"), [("absences", (1, 0)), ("summary", (0, 1))])
def test_each_mail_can_be_switched_off_on_the_page(school, pages, told, summaries, kept, counts):
    take_registers(school.batch, school.mina, "A")
    pages(school.noor).post("/family/mail/", {kept: "on"})
    assert (len(told(31)), len(summaries(MONDAY))) == counts


def test_the_link_in_a_mail_stops_that_mail_only_and_only_by_a_post(school, pages, mailbox, told, summaries):
    take_registers(school.batch, school.mina, "A")
    (mail,) = told(31)
    link, program = mailbox.link(NOOR), pages(enforce_csrf_checks=True)
    assert mail.extra_headers["List-Unsubscribe"] == f"<http://testserver{link}>"
    assert "Stop this mail" in program.get(link).text
    for damaged in (link[:-1], link.replace(".absences.", ".summary."), "/family/unsubscribe"):
        assert program.post(damaged).status_code == 404
    take_registers(school.batch, school.mina, "A", until=1)
    assert len(told(31)) == 2
    assert "switched off" in program.post(link, {"List-Unsubscribe": "One-Click"}).text
    take_registers(school.batch, school.mina, "A", until=2)
    assert (len(told(31)), len(summaries(MONDAY))) == (2, 1)
    program.post(mailbox.link(NOOR))
    make_fee(school.batch)
    assert len(summaries(MONDAY + timedelta(weeks=1))) == 1
    assert program.get("/family/").status_code == 302


STORM = {"title": "Storm", "body": "Stay home", "urgency": "urgent"}


def told_of_the_storm(mailbox):
    return {message.to[0]: message.body for message in mailbox.all() if message.subject == "Urgent: Storm"}


def test_an_urgent_announcement_takes_each_guardian_to_a_page_that_they_can_open(school, pages, mailbox):
    seat_ward(school.office, school.batch, "New Child", "new@example.org", active=False)
    seat_ward(school.office, school.other, "Other Child", "other@example.org", active=False)
    administration.soft_delete(school.lio.guardian_links.get().guardian, actor=school.admin)
    announce(school.institution, STORM, batches=[school.batch], actor=school.teacher)
    told = told_of_the_storm(mailbox)
    assert set(told) == {"noor@example.org", "new@example.org"}
    page = f"/family/{school.mina.uuid}/announcements/"
    assert page in told["noor@example.org"]
    assert "Stay home" in pages(school.noor).get(page).text


def test_a_guardian_is_not_mailed_by_an_institution_that_does_not_know_them(school, mailbox, root):
    club = make_institution()
    memberships.add_member(club, school.mina, MemberRole.STUDENT, actor=root)
    announce(club, {**STORM, "is_broadcast": True}, actor=root)
    assert told_of_the_storm(mailbox) == {}

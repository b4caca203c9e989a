from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.models import User
from core import jobs
from core.actors import SYSTEM
from core.models import Job
from courses.access.assignments import assign_course
from institutions import seats
from institutions.models import Guardianship, Membership, Seat, WardEnrollment
from institutions.students.status import set_status
from notifications.kinds import word
from notifications.models import Delivery, Notification
from payments import review
from scheduling import changes, holidays
from scheduling.announcements import announce, update_announcement
from tests.support.assessments import hand_in, make_assignment, mark
from tests.support.factories import make_course, make_member, picture, platform_admin
from tests.support.forms import Tab
from tests.support.mailbox import run_jobs
from tests.support.notifications import make_guardian
from tests.support.payments import make_fee, publish_bank, submit
from tests.support.school import class_url, make_timetabled_batch


def titles(user):
    run_jobs()
    return [word(each).title for each in user.notifications.order_by("created_at")]


def analyse():
    """PostgreSQL does this by itself, but cannot see a test's rows, and would plan for empty tables."""
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


def test_an_urgent_announcement_reaches_every_guardian_marked_and_with_its_files_named(school, mailbox):
    aunt = make_guardian(school.asha, school.institution, "Amal Aunt")
    school.tell(urgency="urgent", uploads=[picture("route.png")])
    for guardian in (school.mother, aunt):
        (mail,) = mailbox.to(guardian.email)
        assert (mail.subject, "Attached: route.png" in mail.body) == ("Urgent: Storm", True)
    assert "Urgent: Storm. Attached: route.png. Stay home" in school.texts()[0]


def test_the_form_says_beforehand_how_many_it_will_reach(school, pages):
    Guardianship.objects.create(institution=school.institution, guardian=school.mother, ward=school.ben, first_name="M")
    assert "Evening: 4 people, including 2 guardians" in pages(school.teacher).get("/teach/announcements/new/").text
    whole = {"institution": school.institution.pk, "is_broadcast": "on", "audience": "all"}
    assert "5 people" in pages(school.admin).get("/teach/announcements/reach/", whole).text
    assert pages(school.teacher).get("/teach/announcements/reach/", whole).text == ""
    school.tell()
    run_jobs()
    assert Notification.objects.count() == 4


def test_the_guardian_of_a_child_who_has_left_is_not_told(school):
    set_status(school.asha.memberships.get(), "withdrawn", actor=SYSTEM)
    school.tell()
    assert (titles(school.mother), titles(school.father)) == ([], ["Storm"])


@pytest.mark.postgresql_pass
def test_an_announcement_to_4000_returns_at_once_and_reaches_each_once(school, mailbox):
    institution, place = school.institution, {"institution": school.institution}
    people = User.objects.bulk_create(User(name=f"P{n}", email=f"p{n}@example.org") for n in range(3996))
    students, guardians = people[:2664], people[2664:]
    Membership.objects.bulk_create(
        Membership(user=each, role="student", is_confirmed=True, **place) for each in students
    )
    links = Guardianship.objects.bulk_create(
        Guardianship(guardian=guardians[number // 2], ward=each, **place) for number, each in enumerate(students)
    )
    year = {"academic_year": "2026-2027", "status": "active", **place}
    WardEnrollment.objects.bulk_create(WardEnrollment(student=link.ward, guardianship=link, **year) for link in links)
    with CaptureQueriesContext(connection) as queries:
        announce(
            institution,
            {"title": "Storm", "body": "Closed", "urgency": "urgent", "is_broadcast": True},
            actor=school.admin,
        )
    assert (len(queries) < 15, Job.objects.count(), Notification.objects.count()) == (True, 1, 0)
    analyse()
    jobs.run(Job.objects.get().pk)
    analyse()
    addresses = [mail.to[0] for mail in mailbox.all()]
    assert (len(addresses), len(set(addresses)), len(school.texts())) == (3999, 3999, 1)
    assert Notification.objects.count() == Delivery.objects.exclude(status="queued").count() == 4000


def test_a_cancelled_moved_and_restored_class_is_told_to_students_and_guardians(school, pages):
    teacher, address = pages(school.teacher), class_url(school.batch, "2026-03-27")
    for button in ("cancel", "cancel", "restore"):
        teacher.post(address, {button: ""})
        run_jobs()
    Tab(teacher, address, "starts").send({"meeting_link": "https://meet.example.org/new"})
    Tab(teacher, address, "starts").send({"starts": "17:00"})
    expected = ["Evening is cancelled on Friday 27 March", "Evening is on again", "A class of Evening has moved"]
    assert (titles(school.asha), titles(school.father), titles(school.teacher)) == (expected, expected, [])
    assert any(
        "on Friday 27 March, 17:00-19:00 Europe/London, and not on Friday 27 March, 18:00-19:00" in each
        for each in school.texts()
    )


def test_only_a_change_to_todays_class_is_urgent_and_a_past_one_is_not_told(school, pages):
    for day in ("2026-03-23", "2026-03-25", "2026-03-27"):
        pages(school.admin).post(class_url(school.batch, day), {"cancel": ""})
        run_jobs()
    assert list(school.teacher.notifications.order_by("created_at").values_list("is_urgent", flat=True)) == [
        True,
        False,
    ]


def test_a_holiday_is_told_as_it_is_asked_for_decided_and_called_off(school):
    holiday = holidays.declare_holiday(school.batch, date(2026, 4, 1), reason="Fair", actor=school.teacher)
    assert titles(school.admin) == ["Tara Teacher asks for a holiday for Evening: Wednesday 1 April"]
    assert titles(school.mother) == []
    for approve in (True, True, False):
        holidays.decide_holiday(holiday, approve=approve, actor=school.admin)
        run_jobs()
    assert titles(school.teacher) == [
        "Your holiday for Evening is approved",
        "Your holiday for Evening was not approved",
    ]
    assert titles(school.mother) == [
        "No classes at Evening: Wednesday 1 April",
        "Classes at Evening go ahead: Wednesday 1 April",
    ]


def test_a_move_is_told_once_when_a_full_batch_blocks_it_and_again_when_it_is_decided(school, pages):
    make_member(school.institution, batch=school.full)
    change = changes.request_change(school.batch, school.full, actor=school.asha)
    for _time in range(2):
        pages(school.teacher).post(f"/teach/moves/{change.pk}/approve/")
    assert titles(school.mother) == ["Asha cannot move yet: Morning is full"]
    assert titles(school.admin) == ["Asha asks to move from Evening to Morning", *titles(school.mother)]
    Seat.objects.filter(batch=school.full).delete()
    changes.review_as_admin(change, approve=True, actor=school.admin)
    assert titles(school.asha) == ["You cannot move yet: Morning is full", "You have moved to Morning"]
    assert titles(school.mother)[-1] == "Asha has moved to Morning"


def test_a_change_to_tomorrows_early_class_does_not_wait_for_quiet_hours(school, pages, time_machine):
    time_machine.shift(timedelta(hours=10))
    Tab(pages(school.teacher), class_url(school.batch, "2026-03-26"), "starts").send({"starts": "06:30"})
    run_jobs()
    assert school.mother.notifications.get().is_urgent


def test_a_new_timetable_is_told(school, pages):
    tab = Tab(pages(school.admin), f"/staff/scheduling/timetable/{school.batch.timetable.pk}/change/", "starts")
    tab.send({"weekdays": ["MON", "THU"], "starts": "17:00"})
    assert titles(school.father) == ["Evening has a new timetable"]
    assert "classes are on Monday, Thursday, 17:00-19:00 Europe/London" in school.texts()[0]


def test_nobody_is_told_that_classes_go_ahead_while_another_holiday_stands(school):
    def declare(where, first, last):
        return holidays.declare_holiday(
            where, date(2026, 4, first), date(2026, 4, last), reason="Break", actor=school.admin
        )

    declare(school.institution, 6, 10)
    inside, overlapping = declare(school.batch, 7, 8), declare(school.institution, 9, 14)
    told = titles(school.mother)
    for holiday in (inside, overlapping):
        holidays.delete_holiday(holiday, actor=school.admin)
    assert titles(school.mother) == [
        *told,
        "A holiday at Harbour School has changed: Thursday 9 April to Tuesday 14 April",
    ]


@pytest.mark.parametrize("move", [changes.reassign, seats.move_seat])
@pytest.mark.parametrize("asked_for", ["Morning", "Late", None])
def test_a_move_by_the_office_is_told_once_whatever_was_asked_for(school, move, asked_for):
    batches = {"Morning": school.full, "Late": make_timetabled_batch(school.institution, "Late")}
    if asked_for:
        changes.request_change(school.batch, batches[asked_for], actor=school.ben)
    move(school.ben, school.batch, school.full, actor=school.admin)
    assert titles(school.father) == ["Ben has moved to Morning"]


def test_an_announcement_stays_readable_after_a_move_until_it_expires(school, pages, time_machine):
    notice = school.tell()
    update_announcement(notice, {"expires_at": timezone.now() + timedelta(hours=1)}, actor=school.teacher)
    run_jobs()
    changes.reassign(school.asha, school.batch, school.full, actor=school.admin)
    told = [
        (pages(each), each.notifications.get(kind="announcement").get_absolute_url())
        for each in (school.asha, school.mother)
    ]
    assert all("Stay home" in client.get(address, follow=True).text for client, address in told)
    time_machine.shift(timedelta(hours=2))
    assert [client.get(address).url for client, address in told] == ["/inbox/"] * 2


def test_a_mark_and_a_fee_are_told_to_each_guardian(school, pages):
    assign_course(school.institution, course := make_course(), actor=platform_admin())
    hand_in(pages(school.asha), assignment := make_assignment(course.lessons.first()))
    mark(pages(school.admin), assignment.submissions.get(), "7")
    publish_bank(school.institution)
    review.approve_payment(
        submit(school.asha, make_fee(school.batch).dues.get(student=school.asha)), actor=school.admin
    )
    assert (
        titles(school.asha)
        == titles(school.mother)
        == ["Marked: An essay", "Payment confirmed: Tuition, Evening, March 2026"]
    )
    assert titles(school.father) == []

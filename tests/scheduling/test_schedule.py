from datetime import UTC, date, datetime, time

import pytest
from icalendar import Calendar

from accounts.credentials import verification
from accounts.models import Reach, Status
from institutions import batches, seats
from institutions.members import people
from scheduling import classes, holidays
from scheduling.models import Holiday
from tests.support.factories import make_institution, make_user
from tests.support.school import (
    class_url,
    give_timetable,
    make_timetabled_batch,
    seated_since_start,
    take_register,
    week_of,
)

WEEK = ["2026-03-23 18:00", "2026-03-25 18:00", "2026-03-27 18:00"]
FRIDAY = {"day": "2026-03-27", "starts": "18:00", "ends": "19:00"}


def feed_address(client):
    return client.post("/classes/calendar/", follow=True).context["address"]


def events(client, address):
    calendar = Calendar.from_ical(client.get(address).content)
    return {event["dtstart"].dt.strftime("%m-%d %H:%M"): str(event["uid"]) for event in calendar.walk("VEVENT")}


def test_a_class_keeps_its_local_time_when_the_clocks_change(school, pages):
    asha = pages(school.asha)
    assert week_of(asha, "2026-03-30")[0] == "2026-03-30 18:00"
    assert {"03-27 18:00", "03-30 17:00"} <= set(events(pages(), feed_address(asha)))
    assert "18:00–19:00 Europe/London" in asha.get("/classes/").text


def test_a_feed_with_no_classes_is_still_a_calendar(pages, student):
    (zone,) = Calendar.from_ical(pages().get(feed_address(pages(student))).content).subcomponents
    (rule,) = zone.subcomponents
    assert (zone.name, zone["tzid"], rule.name) == ("VTIMEZONE", "UTC", "STANDARD")
    assert [rule[name].to_ical() for name in ("dtstart", "tzoffsetfrom", "tzoffsetto")] == [
        b"19700101T000000",
        "+0000",
        "+0000",
    ]


def test_today_is_the_institutions_day(school, pages):
    batch = make_timetabled_batch(make_institution(time_zone="Pacific/Auckland"))
    student, teacher = seated_since_start(batch), pages(batch.timetable.teacher)
    assert [each.day for each in teacher.get("/teach/").context["classes"]] == [date(2026, 3, 26)]
    take_register(teacher, batch, "2026-03-26", {student: "present"})
    assert "cannot be taken before" in take_register(teacher, batch, "2026-03-27", {student: "present"}).text
    assert student.attendance.get().session.day == date(2026, 3, 26)


def test_a_teachers_holiday_counts_once_it_is_approved(school, pages):
    asha, teacher = pages(school.asha), pages(school.teacher)
    address = feed_address(asha)
    values = {"batch": school.batch.pk, "first_day": "2026-03-25", "last_day": "2026-03-27", "reason": "Conference"}
    teacher.post("/teach/holidays/", values)
    assert "already been declared" in teacher.post("/teach/holidays/", values).text
    assert week_of(asha, "2026-03-25") == WEEK
    assert "Conference" not in asha.get("/classes/").text

    pages(school.admin).post(f"/staff/scheduling/holiday/{Holiday.objects.get().pk}/decide/", {"decision": "approve"})
    assert week_of(asha, "2026-03-25") == WEEK[:1]
    assert not {"03-25 18:00", "03-27 18:00"} & set(events(pages(), address))
    assert asha.get("/classes/").context["next_classes"][0].day == date(2026, 3, 30)
    assert "is a holiday" in take_register(teacher, school.batch, "2026-03-25", {school.asha: "absent"}).text
    assert not school.asha.attendance.exists()

    teacher.post(f"/teach/holidays/{Holiday.objects.get().pk}/delete/")
    assert week_of(asha, "2026-03-25") == WEEK


def test_an_institutions_holiday_covers_its_own_batches_only(school, outside, pages):
    holiday = holidays.declare_holiday(
        school.institution, date(2026, 3, 23), date(2026, 3, 29), reason="Break", actor=school.admin
    )
    assert week_of(pages(school.asha), "2026-03-25") == []
    assert len(week_of(pages(outside.student), "2026-03-25")) == 7
    assert pages(school.teacher).post(f"/teach/holidays/{holiday.pk}/delete/").status_code == 403


def test_a_moved_class_keeps_its_event_and_a_cancelled_one_loses_it(school, pages):
    asha, teacher, url = pages(school.asha), pages(school.teacher), class_url(school.batch, "2026-03-27")
    address = feed_address(asha)
    uid = events(pages(), address)["03-27 18:00"]
    teacher.post(url, {**FRIDAY, "day": "2026-03-31"})
    assert week_of(asha, "2026-03-25") == WEEK[:2]
    assert "2026-03-31 18:00" in week_of(asha, "2026-03-31")
    assert events(pages(), address)["03-31 17:00"] == uid
    teacher.post(url, {"cancel": ""})
    assert uid not in events(pages(), address).values()
    teacher.post(url, {"restore": ""})
    assert uid in events(pages(), address).values()


@pytest.mark.parametrize(
    ("values", "refusal"),
    [
        ({"ends": "17:00"}, "must end after it starts"),
        ({"day": "2026-03-30", "starts": "18:30"}, "already has a class"),
        ({"day": "9999-12-31"}, "Check the year"),
        ({"meeting_link": "javascript:alert(1)"}, "starts with https://"),
        ({"meeting_link": "http://meet.example.org/"}, "starts with https://"),
    ],
)
def test_a_class_that_cannot_be_is_refused(school, pages, values, refusal):
    assert refusal in pages(school.teacher).post(class_url(school.batch, "2026-03-27"), FRIDAY | values).text
    assert not school.batch.classes.exists()


def test_only_the_next_classs_link_is_shown_and_only_to_the_seated(school, pages, time_machine):
    teacher = pages(school.teacher)
    for day in ("25", "27"):
        values = {**FRIDAY, "day": f"2026-03-{day}", "meeting_link": f"https://meet.example.org/{day}"}
        teacher.post(class_url(school.batch, values["day"]), values)

    def links(student):
        client = pages(student)
        shown = client.get("/classes/").text + client.get("/dashboard/").text + client.get(feed_address(client)).text
        return [name for name in ("25", "27", "standing") if f"meet.example.org/{name}" in shown]

    assert links(school.asha) == ["25"]
    time_machine.move_to(datetime(2026, 3, 25, 19, 1, tzinfo=UTC))
    assert links(school.asha) == ["27"]
    time_machine.move_to(datetime(2026, 3, 28, tzinfo=UTC))
    assert links(school.asha) == ["standing"]
    seats.leave_seat(school.batch, school.asha, actor=school.admin)
    assert links(school.asha) == []


def test_a_new_timetable_leaves_marked_classes_and_invents_no_past_ones(school, pages):
    teacher = pages(school.teacher)
    take_register(teacher, school.batch, "2026-03-23", {school.asha: "present"})
    for day in ("2026-03-27", "2026-03-30"):
        teacher.post(class_url(school.batch, day), {**FRIDAY, "day": day, "meeting_link": "https://example.org/m"})
    give_timetable(school.batch, teacher=school.teacher, weekdays=["TUE", "FRI"], starts=time(7), ends=time(8))
    asha = pages(school.asha)
    assert week_of(asha, "2026-03-25") == ["2026-03-23 18:00", "2026-03-27 07:00"]
    assert week_of(asha, "2026-03-30") == ["2026-03-31 07:00", "2026-04-03 07:00"]
    assert "https://example.org/m" in asha.get("/classes/").text


def test_a_link_for_a_day_retimes_its_class_or_adds_one(school, pages):
    for day in (27, 27, 28):
        classes.set_class_link(
            school.batch, date(2026, 3, day), time(10), time(11), "https://example.org/m", actor=school.teacher
        )
    assert week_of(pages(school.asha), "2026-03-25") == [*WEEK[:2], "2026-03-27 10:00", "2026-03-28 10:00"]


def test_a_closed_batch_has_no_classes_to_come(school, pages):
    batches.update_batch(school.batch, {"is_active": False}, actor=school.admin)
    assert week_of(pages(school.asha), "2026-03-30") == []


def test_a_feed_ends_when_replaced_revoked_or_its_owner_is_suspended(school, pages):
    asha, anyone = pages(school.asha), pages()
    first, second = feed_address(asha), feed_address(asha)
    assert [anyone.get(url).status_code for url in (first, second, second.replace(".ics", "0.ics"))] == [404, 200, 404]
    asha.post("/classes/calendar/", {"revoke": ""})
    assert anyone.get(second).status_code == 404
    third = feed_address(asha)
    people.change_status(school.asha, Status.SUSPENDED, actor=school.admin)
    assert anyone.get(third).status_code == 404


@pytest.mark.parametrize("nonsense", ["x", "0001-01-01", "9999-12", "2026-13"])
def test_a_senseless_date_shows_the_present(school, pages, nonsense):
    asha = pages(school.asha)
    assert week_of(asha, nonsense) == WEEK
    assert asha.get("/classes/attendance/", {"month": nonsense}).context["month"].first == date(2026, 3, 1)
    assert pages(school.teacher).get(class_url(school.batch, nonsense)).status_code == 404


def test_a_feed_ends_when_the_owner_of_the_address_takes_the_account_over(pages):
    squatted = make_user(verified=False, unverified_reach=Reach.EVERYTHING)
    address = feed_address(pages(squatted))
    assert pages().get(address).status_code == 200
    verification.hand_to_owner(squatted)
    assert pages().get(address).status_code == 404

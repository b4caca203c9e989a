from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection

from core.errors import Forbidden
from institutions.models import MemberRole
from scheduling import announcements
from scheduling.models import Announcement, Attachment
from tests.support.factories import make_member


def post(client, batch, **values):
    defaults = {"batches": [batch.pk], "title": "New room", "body": "We meet <b>upstairs</b>", "urgency": "regular"}
    return client.post("/teach/announcements/new/", defaults | values)


@pytest.mark.parametrize(
    ("audience", "broadcast", "reached"),
    [
        ("students", False, {"asha", "ben"}),
        ("teachers", False, {"teacher"}),
        ("all", False, {"asha", "ben", "teacher"}),
        ("students", True, {"asha", "ben", "unseated"}),
        ("teachers", True, {"teacher", "colleague"}),
    ],
)
def test_pages_and_mail_reach_the_same_people(school, outside, pages, mailbox, audience, broadcast, reached):
    people = {name: getattr(school, name) for name in ("asha", "ben", "teacher", "colleague")} | {
        "unseated": make_member(school.institution),
        "guest": make_member(school.institution, MemberRole.GUEST),
        "outsider": outside.student,
    }
    values = {
        "title": "Storm",
        "body": "Stay home",
        "urgency": "urgent",
        "audience": audience,
        "is_broadcast": broadcast,
    }
    row = announcements.announce(school.institution, values, batches=[school.batch], actor=school.admin)
    url = f"/classes/announcements/{row.pk}/"
    assert {name for name, person in people.items() if pages(person).get(url).status_code == 200} == reached
    assert {name for name, person in people.items() if mailbox.to(person.email)} == reached


def test_it_is_unread_until_opened_and_gone_once_expired(school, pages, mailbox, time_machine):
    post(pages(school.teacher), school.batch, last_day="2026-03-30")
    asha, url = pages(school.asha), f"/classes/announcements/{Announcement.objects.get().pk}/"
    assert "New room" in asha.get("/dashboard/").text
    assert "Unread" in asha.get("/classes/announcements/").text
    assert "We meet &lt;b&gt;upstairs" in asha.get(url).text
    assert "New room" not in asha.get("/dashboard/").text
    assert "Unread" not in asha.get("/classes/announcements/").text
    assert "Read by 1 of 2" in pages(school.teacher).get(url).text
    assert mailbox.all() == []
    for hour, status in [(22, 200), (23, 404)]:
        time_machine.move_to(datetime(2026, 3, 30, hour, 30, tzinfo=UTC))
        assert pages(school.asha).get(url).status_code == status


def test_it_can_be_read_while_the_database_takes_no_writes(school, pages):
    def refuse_writes(execute, sql, *rest):
        if sql.startswith("INSERT"):
            raise OperationalError("database or disk is full")
        return execute(sql, *rest)

    post(pages(school.teacher), school.batch)
    asha = pages(school.asha)
    with connection.execute_wrapper(refuse_writes):
        assert "upstairs" in asha.get(f"/classes/announcements/{Announcement.objects.get().pk}/").text
    assert "Unread" in asha.get("/classes/announcements/").text


def test_pinned_ones_come_first(school, pages):
    for title, pinned in [("Old", ""), ("Pinned", "on"), ("New", "")]:
        post(pages(school.teacher), school.batch, title=title, is_pinned=pinned)
    listed = pages(school.asha).get("/classes/announcements/").context["page_obj"]
    assert [each.title for each in listed] == ["Pinned", "New", "Old"]


def test_html_from_admin_is_sanitised(school, pages):
    body = '<p onclick="steal()">Hi <b>all</b><script>steal()</script><a href="javascript:steal()">x</a></p>'
    values = {"title": "T", "body": body, "is_html": "on", "is_broadcast": "on", "audience": "all", "urgency": "low"}
    pages(school.admin).post("/staff/scheduling/announcement/add/", {**values, "institution": school.institution.pk})
    shown = pages(school.asha).get(f"/classes/announcements/{Announcement.objects.get().pk}/").text
    assert "<b>all</b>" in shown
    assert "steal" not in shown


def test_an_upload_is_private_and_goes_with_its_announcement(school, outside, pages):
    teacher = pages(school.teacher)
    post(teacher, school.batch, uploads=[SimpleUploadedFile("notes.html", b"<p>notes</p>")])
    url = Attachment.objects.get().get_absolute_url()
    reply = pages(school.asha).get(url)
    assert (reply.getvalue(), reply["Content-Type"]) == (b"<p>notes</p>", "application/octet-stream")
    assert [pages(person).get(url).status_code for person in (outside.student, school.colleague, None)] == [
        404,
        404,
        302,
    ]
    delete = f"/teach/announcements/{Announcement.objects.get().pk}/delete/"
    assert pages(school.colleague).post(delete).status_code == 404
    teacher.post(delete)
    assert pages(school.asha).get(url).status_code == 404
    assert Announcement.objects.get().deleted_at


def test_refusals_keep_what_was_typed(school, pages):
    for values, refusal in [
        ({"links": "javascript:alert(1)"}, "Enter a"),
        ({"uploads": [SimpleUploadedFile("a.svg", b"<svg/>")]}, "can carry a script"),
        ({"links": "https://example.org/\n" * 11}, "can have 10 attachments"),
        ({"last_day": "2026-03-24"}, "today or a day to come"),
        ({"batches": [school.morning.pk]}, "valid choice"),
    ]:
        shown = post(pages(school.teacher), school.batch, **values).text
        assert refusal in shown
        assert "New room" in shown
    with pytest.raises(Forbidden):
        announcements.announce(
            school.institution, {"title": "T", "body": "B", "is_broadcast": True}, actor=school.teacher
        )
    assert not Announcement.objects.exists()


@pytest.mark.parametrize("page", ["/teach/announcements/new/", "/teach/holidays/"])
def test_a_teacher_with_no_batch_is_told_so_in_place_of_the_form(school, pages, page):
    newcomer = make_member(school.institution, MemberRole.TEACHER)
    assert ["no batches yet" in pages(user).get(page).text for user in (newcomer, school.teacher)] == [True, False]

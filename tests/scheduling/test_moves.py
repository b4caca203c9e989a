import pytest

from core.errors import Forbidden
from institutions import seats
from scheduling.models import ChangeRequest
from tests.support.factories import make_member
from tests.support.school import give_timetable


@pytest.fixture
def change(school, pages):
    pages(school.asha).post("/classes/change/", {"source": school.batch.pk, "target": school.morning.pk})
    return ChangeRequest.objects.get()


def answer(client, change, decision="approve"):
    return client.post(f"/teach/moves/{change.pk}/{decision}/", follow=True)


def seated_in(student):
    return [seat.batch.name for seat in student.seats.open()]


def test_both_teachers_must_approve(school, pages, change, mailbox):
    for _twice in range(2):
        answer(pages(school.teacher), change)
    assert seated_in(school.asha) == ["Evening"]
    assert pages(school.asha).get("/classes/change/").text.count("Has not answered yet") == 1
    answer(pages(school.colleague), change)
    assert seated_in(school.asha) == ["Morning"]
    assert [mail.subject for mail in mailbox.to(school.asha.email)] == ["You have moved to Morning"]


def test_one_teacher_of_both_approves_once(school, pages, change):
    give_timetable(school.morning, teacher=school.teacher)
    answer(pages(school.teacher), change)
    assert seated_in(school.asha) == ["Morning"]


def test_a_rejection_ends_it(school, pages, change):
    answer(pages(school.teacher), change, "reject")
    assert "already been decided" in answer(pages(school.colleague), change).text
    pages(school.admin).post(f"/staff/scheduling/changerequest/{change.pk}/decide/", {"decision": "approve"})
    assert seated_in(school.asha) == ["Evening"]


def test_a_full_batch_refuses_every_kind_of_move_and_nothing_is_lost(school, pages, change):
    make_member(school.institution, batch=school.morning)
    admin, base = pages(school.admin), "/staff/scheduling/changerequest/"
    answer(pages(school.teacher), change)
    for reply in (
        answer(pages(school.colleague), change),
        admin.post(f"{base}{change.pk}/decide/", {"decision": "approve"}, follow=True),
        admin.post(f"{base}reassign/", {"seat": school.asha.seats.get().pk, "target": school.morning.pk}),
    ):
        assert "This batch is full" in reply.text
    assert seated_in(school.asha) == ["Evening"]
    assert ChangeRequest.objects.pending().get().target_approved_by is None


def test_reassigning_settles_the_request(school, pages, change):
    values = {"seat": school.asha.seats.get().pk, "target": school.morning.pk}
    pages(school.admin).post("/staff/scheduling/changerequest/reassign/", values)
    assert (seated_in(school.asha), ChangeRequest.objects.get().status) == (["Morning"], "approved")


@pytest.mark.parametrize(
    ("action", "status", "mails"), [("move", "approved", ["You have moved to Morning"]), ("take_out", "withdrawn", [])]
)
def test_a_request_ends_with_its_seat(school, pages, change, mailbox, action, status, mails):
    pages(school.ben).post("/classes/change/", {"source": school.batch.pk, "target": school.morning.pk})
    values = {"action": action, "_selected_action": school.asha.seats.get().pk, "batch": school.morning.pk}
    pages(school.admin).post("/staff/institutions/seat/", {**values, "confirmed": "yes"})
    assert dict(ChangeRequest.objects.values_list("student", "status")) == {
        school.asha.pk: status,
        school.ben.pk: "pending",
    }
    assert [mail.subject for mail in mailbox.to(school.asha.email)] == mails


def test_one_request_at_a_time_and_only_within_the_school(school, outside, pages, change):
    asha, values = pages(school.asha), {"source": school.batch.pk, "target": school.morning.pk}
    assert "already asked" in asha.post("/classes/change/", values).text
    assert pages(school.ben).post(f"/classes/change/{change.pk}/withdraw/").status_code == 404
    assert answer(pages(outside.teacher), change).status_code == 404
    asha.post(f"/classes/change/{change.pk}/withdraw/")
    assert "valid choice" in asha.post("/classes/change/", {**values, "target": outside.batch.pk}).text
    assert asha.post("/classes/change/", values).status_code == 302


def test_only_an_admin_moves_a_student_without_a_request(school, outside):
    for actor in (school.teacher, school.asha, outside.admin):
        with pytest.raises(Forbidden):
            seats.move_seat(school.asha, school.batch, school.morning, actor=actor)
    assert seated_in(school.asha) == ["Evening"]

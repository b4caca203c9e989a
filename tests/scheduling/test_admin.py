import re
from datetime import date

import pytest

from accounts.errors import EmailNotVerified
from accounts.models import Role
from accounts.permissions import admit
from institutions.models import MemberRole
from scheduling import announcements, changes, guests, holidays
from scheduling.models import Announcement, Attendance, ChangeRequest, Guest, Holiday, Subject, Timetable
from tests.support.factories import PASSWORD, make_batch, make_member
from tests.support.school import make_timetabled_batch, take_register, week_of

BASE = "/staff/scheduling/"


@pytest.fixture
def rows(school, pages):
    take_register(pages(school.teacher), school.batch, "2026-03-25", {school.asha: "present"})
    guest = make_member(school.institution, MemberRole.GUEST, name="Gus")
    return [
        school.batch.timetable,
        school.batch.timetable.subject,
        Attendance.objects.get(),
        holidays.declare_holiday(school.batch, date(2026, 4, 1), reason="Fair", actor=school.teacher),
        changes.request_change(school.batch, school.morning, actor=school.asha),
        announcements.announce(
            school.institution, {"title": "T", "body": "B"}, batches=[school.batch], actor=school.admin
        ),
        Guest.objects.get(user=guest),
    ]


def timetable_form(school, **values):
    return {
        "subject_name": "  ALGEBRA ",
        "teacher": school.teacher.pk,
        "weekdays": ["TUE", "FRI"],
        "starts": "18:30",
        "ends": "19:30",
        "first_day": "2026-03-25",
        "mode": "offline",
        **values,
    }


def test_admins_see_their_own_institution_only(school, outside, pages, rows):
    own, other = pages(school.admin), pages(outside.admin)
    for row in rows:
        listing = f"{BASE}{row._meta.model_name}/"
        assert row in own.get(listing).context["cl"].result_list
        assert row not in other.get(listing).context["cl"].result_list
        assert [client.get(f"{listing}{row.pk}/change/").status_code for client in (own, other)] == [200, 302]
    pages_with_choices = ["timetable/add/", "timetable/", "attendance/", "holiday/add/", "announcement/add/"]
    for page in [
        *pages_with_choices,
        "changerequest/reassign/",
        f"timetable/week/?institution={school.institution.pk}",
    ]:
        reply = other.get(BASE + page)
        assert reply.status_code == 200
        assert not [name for name in ("Evening", "Harbour", "Tara", "Asha") if name in reply.text], page
    assert "Evening" in own.get(f"{BASE}timetable/week/").text


def test_a_decision_needs_a_post_from_the_institutions_admin(school, outside, pages, rows):
    for row in rows:
        if isinstance(row, Holiday | ChangeRequest | Guest):
            url, yes = f"{BASE}{row._meta.model_name}/{row.pk}/decide/", {"decision": "approve"}
            assert pages(school.admin).get(url, yes).status_code == 405
            assert pages(school.admin, enforce_csrf_checks=True).post(url, yes).status_code == 403
            assert pages(outside.admin).post(url, yes).status_code == 404
            pages(school.teacher).post(url, yes)
    assert (Holiday.objects.pending().count(), ChangeRequest.objects.pending().count(), guests.waiting().count()) == (
        1,
        1,
        1,
    )


def test_a_timetable_is_saved_with_a_warning_of_clashes(school, pages):
    batch, admin = make_batch(school.institution, "Late"), pages(school.admin)
    batch.seats.create(student=school.asha, started_on=date(2026, 3, 1))
    reply = admin.post(f"{BASE}timetable/add/", timetable_form(school, batch=batch.pk), follow=True)
    assert (
        "Tara Teacher, Asha would be in both Late and Evening at 18:30 Europe/London on Friday 27 March" in reply.text
    )
    assert Subject.objects.count() == 1
    url = f"{BASE}timetable/{Timetable.objects.get(batch=batch).pk}/change/"
    assert "must end after" in admin.post(url, timetable_form(school, ends="18:00")).text
    assert "would be in both" not in admin.post(url, timetable_form(school, starts="19:00"), follow=True).text
    assert "2026-03-27 19:00" in week_of(pages(school.asha), "2026-03-27")


def test_a_platform_admin_cannot_mix_institutions(school, outside, pages, root):
    values = timetable_form(school, batch=make_batch(outside.institution).pk)
    assert "Choose a teacher of Other School" in pages(root).post(f"{BASE}timetable/add/", values).text
    values = {"institution": outside.institution.pk, "batch": school.batch.pk, "first_day": "2026-04-01", "reason": "R"}
    assert "Choose a batch of Other School" in pages(root).post(f"{BASE}holiday/add/", values).text


def test_admin_changes_go_through_the_operations(school, pages, rows):
    admin, announcement = pages(school.admin), Announcement.objects.get()
    admin.post(f"{BASE}attendance/{Attendance.objects.get().pk}/change/", {"status": "absent"})
    assert Attendance.objects.values_list("status", "marked_by").get() == ("absent", school.admin.pk)
    admin.post(f"{BASE}holiday/add/", {"institution": school.institution.pk, "first_day": "2026-03-27", "reason": "R"})
    assert Holiday.objects.approved().get().last_day == date(2026, 3, 27)
    admin.post(f"{BASE}announcement/{announcement.pk}/change/", {"title": "Better", "body": "B"})
    admin.post(f"{BASE}announcement/{announcement.pk}/delete/", {"post": "yes"})
    assert Announcement.objects.exclude(deleted_at=None).get().title == "Better"


def test_approving_a_guest_is_all_or_nothing(home, pages, root):
    user = guests.sign_up_guest(name="Gus", email="gus@example.org", password=PASSWORD)
    full, roomy = make_timetabled_batch(home, capacity=1), make_timetabled_batch(home, "Roomy")
    make_member(home, batch=full)
    guest = guests.waiting().get()

    def approve(batch):
        values = {"decision": "approve", f"batch-{guest.pk}": batch.pk}
        reply = pages(root).post(f"{BASE}guest/{guest.pk}/decide/", values, follow=True)
        user.refresh_from_db()
        return reply.text

    assert "This batch is full" in approve(full)
    assert user.role == Role.GUEST
    with pytest.raises(EmailNotVerified):
        admit(user)
    assert "Gus is now a student" in approve(roomy)
    assert "Roomy" in pages(user).get("/classes/").text


def test_a_guest_is_told_to_wait_until_decided(school, pages):
    user = make_member(school.institution, MemberRole.GUEST)
    for url in ("/dashboard/", "/classes/"):
        assert "is pending" in pages(user).get(url).text
    pages(school.admin).post(f"{BASE}guest/{user.memberships.get().pk}/decide/", {"decision": "reject"})
    assert "is pending" not in pages(user).get("/classes/").text


@pytest.mark.parametrize("model", [Holiday, ChangeRequest])
def test_a_requests_page_gives_its_status_in_words(school, pages, rows, model):
    row = model.objects.first()
    text = pages(school.admin).get(f"/staff/scheduling/{row._meta.model_name}/{row.pk}/change/").text
    assert re.search(rf">\s*{row.get_status_display()}\s*<", text)

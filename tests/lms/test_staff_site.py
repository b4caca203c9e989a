import re
from datetime import UTC, datetime

import pytest
import time_machine
from django.utils.html import escape

from core import audit
from core.models import AuditEvent, Job
from courses.access.enrollment import grant_days
from institutions.models import MemberRole
from lms.staff.sidebar import jobs_at, list_url, page_of
from tests.support.factories import make_course, make_member


@pytest.fixture
def failed(db):
    return Job.objects.create(
        kind="mail", label="A mail", payload={"link": "secret-token"}, status="failed", attempts=10, error="No answer"
    )


def test_only_admin_relaxes_the_content_policy(pages, root):
    staff = pages(root)
    assert "'unsafe-eval'" in staff.get("/staff/")["Content-Security-Policy"]
    assert "unsafe" not in staff.get("/catalog/")["Content-Security-Policy"]


def test_signing_out_takes_a_post_and_ends_the_sign_in(pages, root):
    staff = pages(root)
    staff.get("/staff/logout/")
    assert staff.get("/staff/").status_code == 200
    session = staff.cookies["sessionid"].value
    assert staff.post("/staff/logout/", follow=True).status_code == 200
    staff.cookies["sessionid"] = session
    assert staff.get("/staff/", follow=True).request["PATH_INFO"] == "/sign-in"


def test_the_audit_log_shows_changes_as_text(pages, root):
    event = audit.record("RENAMED", "A rename", actor=root, before={"name": "<b>"}, after={"name": "New"})
    staff = pages(root)
    assert list(staff.get("/staff/core/auditevent/?q=rename").context["cl"].result_list) == [event]
    assert "name: &lt;b&gt; → New" in staff.get(f"/staff/core/auditevent/{event.pk}/change/").text


def test_events_and_jobs_are_read_only_and_jobs_are_for_platform_admins(pages, root, home, failed):
    staff, registrar = pages(root), pages(make_member(home, MemberRole.ADMIN))
    for row in (AuditEvent.objects.first(), failed):
        rows = f"/staff/core/{row._meta.model_name}/"
        for page in ("add/", f"{row.pk}/change/", f"{row.pk}/delete/"):
            assert staff.post(rows + page, {"post": "yes"}).status_code == 403
        staff.post(rows, {"action": "delete_selected", "_selected_action": row.pk, "post": "yes"})
        assert type(row).objects.filter(pk=row.pk).exists()
    assert registrar.get("/staff/core/job/").status_code == 403


def test_a_job_shows_its_error_but_not_its_payload(pages, root, failed):
    staff = pages(root)
    for page in ("", f"{failed.pk}/change/"):
        text = staff.get(f"/staff/core/job/{page}").text
        assert ("No answer" in text, "Retry now" in text, "secret-token" in text) == (True, True, False)
    assert staff.get("/staff/core/job/?payload__link__startswith=secret").status_code == 400


def test_retrying_leaves_finished_jobs_alone(pages, root, failed):
    done = Job.objects.create(kind="mail", label="Sent", status="done", attempts=1)
    pages(root).post("/staff/core/job/", {"action": "retry", "_selected_action": [failed.pk, done.pk]})
    assert set(Job.objects.values_list("label", "status", "attempts")) == {
        ("A mail", "waiting", 0),
        ("Sent", "done", 1),
    }


def test_times_name_their_zone_in_lists_pages_and_forms(pages, root, settings):
    settings.TIME_ZONE = "Asia/Karachi"
    with time_machine.travel(datetime(2020, 3, 1, 21, 30, tzinfo=UTC), tick=False):
        event = audit.record("RENAMED", "A rename", actor=root)
    staff = pages(root)
    for page in ("", f"{event.pk}/change/"):
        assert "2 Mar 2020, 02:30 PKT" in staff.get(f"/staff/core/auditevent/{page}").text
    assert staff.get("/staff/core/auditevent/?o=1").context["cl"].result_list[0] == event
    assert "In Asia/Karachi." in staff.get("/staff/payments/coupon/add/").text


def test_an_empty_list_says_what_to_do_unless_a_search_emptied_it(pages, root, home):
    staff, hints = pages(root), {}
    for model in (tab for job in jobs_at(is_school=True) for tab in job.tabs if isinstance(tab, str)):
        page = staff.get(list_url(model), follow=True)
        if "staff-empty" in page.text:
            hints[model] = escape(str(page_of(model).empty_hint))
            assert hints[model], model
            assert hints[model] in page.text
    searched = staff.get("/staff/courses/course/?q=pottery").text
    assert ("Nothing matches" in searched, hints["courses.Course"] in searched) == (True, False)
    assert "There are no lessons yet" in staff.get("/staff/assessments/quiz/add/").text


def test_a_new_institution_starts_in_the_sites_zone(pages, root, settings):
    settings.TIME_ZONE = "Asia/Karachi"
    assert '<option value="Asia/Karachi" selected>' in pages(root).get("/staff/institutions/institution/add/").text


def test_platform_admins_are_told_while_mail_goes_to_files(pages, root, home, settings, tmp_path):
    warning = "This site sends no mail yet"
    del settings.EMAIL_FILE_PATH
    assert warning not in pages(root).get("/staff/").text
    settings.EMAIL_FILE_PATH = tmp_path
    assert warning in pages(root).get("/staff/").text
    assert warning not in pages(make_member(home, MemberRole.ADMIN)).get("/staff/").text


def test_an_enrolments_page_gives_its_state_in_words(pages, root, student):
    row = grant_days(student, make_course(), None, actor=root)
    assert re.search(r">\s*Open\s*<", pages(root).get(f"/staff/courses/enrollment/{row.pk}/change/").text)

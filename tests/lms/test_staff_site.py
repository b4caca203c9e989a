import pytest

from core import audit
from core.models import AuditEvent, Job
from institutions.models import MemberRole
from tests.support.factories import make_member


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

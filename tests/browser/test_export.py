from core.admin import exports
from core.models import Job
from tests.support.mailbox import run_jobs
from tests.support.rosters import student_rows


def test_a_long_export_shows_its_progress_and_then_its_file(browse, office, monkeypatch):
    office.roster(*student_rows(3))
    monkeypatch.setattr(exports, "MOST_ROWS_AT_ONCE", 2)
    page = browse(office.admin)
    page.goto("/staff/institutions/studentrecord/export/")
    page.get_by_role("button", name="Submit").click()
    page.get_by_text("Waiting to start.").wait_for()
    Job.objects.filter(kind="export").update(steps_done=1000, steps_total=3000)
    page.get_by_text("1,000 of 3,000 rows done.").wait_for()
    run_jobs()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert "Student 2" in download.value.path().read_text()


def test_it_needs_no_javascript(browse, office, monkeypatch):
    office.roster(*student_rows(3))
    monkeypatch.setattr(exports, "MOST_ROWS_AT_ONCE", 2)
    page = browse(office.admin, java_script_enabled=False)
    page.goto("/staff/institutions/studentrecord/export/")
    page.get_by_role("button", name="Submit").click()
    page.get_by_text("Waiting to start.").wait_for()
    run_jobs()
    with page.expect_download():
        page.get_by_role("link", name="Download").click()

import io
from datetime import timedelta

import pytest
from django.contrib import admin
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from core import chunks, exports, tasks
from core.admin import exports as admin_exports
from core.models import Export, Job
from institutions.members import memberships
from institutions.models import MemberRole
from lms.management.demo.academy import ensure_demo
from privacy import erasure
from tests.support.factories import make_institution, make_member
from tests.support.mailbox import run_jobs
from tests.support.rosters import Office, student_rows

RECORDS = "/staff/institutions/studentrecord/export/"
CSV, XLSX = {"format": "0", "resource": "0"}, {"format": "1", "resource": "0"}


@pytest.fixture
def ask(office, pages, stores, monkeypatch):
    """Asks for three of the office's student records, which count as a long list. Gives the progress page's address."""
    office.roster(*student_rows(3))
    Office("South School").roster(("Outsider", "o@south.example", "1", ""))
    monkeypatch.setattr(admin_exports, "MOST_ROWS_AT_ONCE", 2)
    return lambda form=CSV, user=office.admin: pages(user).post(RECORDS, form)["Location"]


def test_a_job_writes_the_same_file_as_a_request_for_every_list(pages, root, home, stores, monkeypatch):
    ensure_demo()
    browser, lengths = pages(root), []
    for model, page in admin.site._registry.items():
        if not isinstance(page, admin_exports.ListExportMixin):
            continue
        for query in ("", "?q=a&o=-2"):
            address = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_export") + query
            at_once = browser.post(address, CSV)
            with monkeypatch.context() as patch:
                patch.setattr(admin_exports, "MOST_ROWS_AT_ONCE", -1)
                patch.setattr(chunks, "CHUNK_SIZE", 7)
                progress = browser.post(address, CSV)["Location"]
                tasks.run_jobs([Export.objects.first().job_id])
            later = browser.get(f"{progress}download/")
            assert later.getvalue() == at_once.content, address
            assert later["Content-Disposition"] == at_once["Content-Disposition"]
            lengths.append(at_once.content.count(b"\n"))
    assert len(lengths) >= 20
    assert min(lengths[::2]) > 1


def test_the_page_refreshes_until_the_file_is_ready_and_asking_twice_makes_one(ask, pages, office):
    browser, address = pages(office.admin), ask(XLSX)
    assert ask(XLSX) == address
    waiting = browser.get(address).text
    assert ("Waiting to start" in waiting, 'http-equiv="refresh"' in waiting) == (True, True)
    assert browser.get(f"{address}download/").status_code == 404
    run_jobs()
    ready = browser.get(address).text
    assert ("with 3 rows" in ready, 'http-equiv="refresh"' in ready) == (True, False)
    assert address in browser.get(RECORDS).text
    sheet = load_workbook(io.BytesIO(browser.get(f"{address}download/").getvalue())).active
    assert sorted(row[0] for row in sheet.values) == ["Name", "Student 0", "Student 1", "Student 2"]


def test_only_its_owner_downloads_it_and_only_with_every_right_that_it_took(ask, pages, office, root):
    second = memberships.add_member(make_institution(), office.admin, MemberRole.ADMIN, actor=root)
    download = f"{ask()}download/"
    run_jobs()
    colleague = make_member(office.institution, MemberRole.ADMIN)
    assert [pages(user).get(download).status_code for user in (office.admin, colleague, root)] == [200, 404, 404]
    memberships.remove_member(second, actor=root)
    assert pages(office.admin).get(download).status_code == 403


def test_nothing_is_written_for_someone_who_has_lost_the_right(ask, office, root, stores):
    ask()
    make_member(office.institution, MemberRole.ADMIN)
    memberships.remove_member(office.admin.memberships.get(), actor=root)
    run_jobs()
    assert (Export.objects.get().has_failed, stores.kept()) == (True, [])


def test_a_failure_is_shown_and_a_list_past_the_limit_is_refused(ask, pages, office, monkeypatch):
    address = ask()
    Job.objects.filter(kind="export").update(status="failed")
    assert "The export stopped" in pages(office.admin).get(address).text
    monkeypatch.setattr(exports, "MOST_ROWS", 2)
    refused = pages(office.admin).post(RECORDS, CSV)
    assert (refused.status_code, "Filter the list" in refused.text, Export.objects.count()) == (413, True, 1)


def test_the_file_goes_after_a_day(ask, pages, office, stores, time_machine, django_capture_on_commit_callbacks):
    download = f"{ask()}download/"
    run_jobs()
    for hours, status, files in [(23, 200, 1), (2, 404, 0)]:
        time_machine.move_to(timezone.now() + timedelta(hours=hours))
        assert pages(office.admin).get(download).status_code == status
        with django_capture_on_commit_callbacks(execute=True):
            tasks.prune_exports()
        assert len(stores.kept()) == Export.objects.count() == files


@pytest.mark.parametrize("is_being_written", [False, True])
def test_an_erasure_takes_every_file_that_may_name_the_person(
    ask, root, student, stores, monkeypatch, django_capture_on_commit_callbacks, is_being_written
):
    def erase():
        with django_capture_on_commit_callbacks(execute=True):
            erasure.erase(erasure.ask(student, actor=root), actor=root)

    ask()
    if is_being_written:
        write = exports.write_csv
        monkeypatch.setattr(exports, "write_csv", lambda *table: (write(*table), erase())[0])
    run_jobs()
    if not is_being_written:
        assert len(stores.kept()) == 1
        erase()
    assert (stores.kept(), Export.objects.count()) == ([], 0)

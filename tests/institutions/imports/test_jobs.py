"""An import resumes after its worker is killed."""

from datetime import timedelta

import pytest
from django.utils import timezone

from core import jobs
from core.models import Job
from institutions.imports import runs
from institutions.models import Import, RefusedRow, WardEnrollment
from tests.support.mailbox import run_jobs
from tests.support.rosters import WARDS, as_csv, as_file, refusals, ward_row, ward_rows


class Killed(BaseException):
    """Like a signal, it passes every handler, and the open transaction is lost."""


@pytest.fixture
def confirmed(office, monkeypatch):
    monkeypatch.setattr("institutions.imports.plans.CHUNK", 2)
    content = as_csv(WARDS, ward_row(born="never"), *ward_rows(5))
    stored = runs.upload(Import.Kind.WARDS, office.institution, as_file(content), actor=office.admin)
    runs.confirm(stored, actor=office.admin)
    return stored


def interrupt(monkeypatch, stored, chunk, error):
    """Run the job until this chunk's rows, mail and progress are written, and not yet committed."""
    faults = iter([None] * chunk + [error])

    def last_write(steps, source, real=runs.refusals):
        if fault := next(faults):
            raise fault
        return real(steps, source)

    with monkeypatch.context() as patch:
        patch.setattr(runs, "refusals", last_write)
        jobs.run(stored.job_id)


def assert_complete(stored, mailbox):
    assert len(mailbox.all()) == 5
    stored.refresh_from_db()
    assert (stored.counts, list(refusals(stored)), bytes(stored.sheet)) == ({"added": 5, "refused": 1}, [2], b"")
    assert sorted(WardEnrollment.objects.values_list("student__name", flat=True)) == [f"Child {n}" for n in range(5)]


@pytest.mark.parametrize(("chunk", "written"), [(0, 0), (1, 1), (2, 3)])
def test_a_killed_worker_loses_and_doubles_no_row(confirmed, mailbox, monkeypatch, time_machine, chunk, written):
    with pytest.raises(Killed):
        interrupt(monkeypatch, confirmed, chunk, Killed)
    assert WardEnrollment.objects.count() == written
    time_machine.move_to(Job.objects.get(kind="import").run_at + timedelta(seconds=1))
    assert_complete(confirmed, mailbox)


def test_a_stopped_import_goes_on_from_its_page(confirmed, office, pages, mailbox, monkeypatch):
    interrupt(monkeypatch, confirmed, 1, runs.Invalid)
    staff, address = pages(office.admin), f"/staff/institutions/import/{confirmed.pk}"
    assert "Import stopped" in staff.get(f"{address}/change/").text
    staff.post(f"{address}/resume/")
    assert_complete(confirmed, mailbox)


def test_an_admin_who_has_lost_the_right_imports_nothing(confirmed, office):
    office.admin.memberships.update(is_active=False)
    run_jobs()
    assert (WardEnrollment.objects.count(), Job.objects.get(kind="import").status) == (0, "failed")


def test_drafts_are_kept_a_day_and_reports_a_month(confirmed, office, time_machine):
    run_jobs()
    runs.upload(Import.Kind.WARDS, office.institution, as_file(as_csv(WARDS, ward_row())), actor=office.admin)
    time_machine.move_to(timezone.now() + timedelta(days=2))
    runs.prune()
    assert list(Import.objects.all()) == [confirmed]
    time_machine.shift(timedelta(days=29))
    runs.prune()
    assert (Import.objects.count(), RefusedRow.objects.count(), WardEnrollment.objects.count()) == (0, 0, 5)

"""A stored import, from upload through confirmation to the job that writes it."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import admit
from core import jobs, spreadsheets
from core.edits import as_shown
from core.errors import Conflict, Invalid, NotFound
from core.locks import lock
from core.lookups import fetch
from core.models import Job
from core.spreadsheets import Table
from core.spreadsheets.rows import tidy
from institutions.imports import layouts, sheets
from institutions.imports.plans import Importer, Outcome, Step
from institutions.imports.roster import RosterImporter
from institutions.imports.students import StudentImporter
from institutions.imports.wards import WardImporter
from institutions.models import Duty, Import, Institution, RefusedRow
from institutions.permissions import require_duty

IMPORTERS: dict[str, type[Importer[Any]]] = {
    Import.Kind.STUDENTS: StudentImporter,
    Import.Kind.ROSTER: RosterImporter,
    Import.Kind.WARDS: WardImporter,
}
DRAFT_LIFETIME = timedelta(days=1)
REPORT_LIFETIME = timedelta(days=30)
SHOWN_OF_EACH = 50


class AlreadyConfirmed(Conflict):
    default_message = translation.gettext_lazy("This import has been confirmed already.")


@dataclass
class Preview:
    counts: Counter[str] = field(default_factory=Counter)
    #: The first rows of each outcome. Rows with a note are not crowded out by those without.
    samples: dict[str, list[Step[Any]]] = field(default_factory=dict)
    #: Required columns that are empty in every row, such as an export with no addresses.
    empty_columns: list[str] = field(default_factory=list)


def upload(kind: str, institution: Institution, file: UploadedFile, *, actor: User, sheet: str = "") -> Import:
    require_duty(actor, institution, Duty.STUDENTS)
    table = _open(kind, file, sheet)
    answers = {"bring_back": "", "recognised": table.mapping}
    table = replace(table, mapping=layouts.recall(institution, kind, table))
    return _store(kind, institution, table, file.name, actor, answers)


def importer_of(stored: Import) -> Importer[Any]:
    importer = IMPORTERS[stored.kind]
    table = sheets.unpack(stored.sheet, importer.resource.columns(), stored.mapping)
    return importer(stored.institution, table, stored.answers)


@transaction.atomic
def choose(stored: Import, mapping: Mapping[str, int], answers: Mapping[str, str], *, actor: User) -> None:
    """Correct the columns that were recognised, and answer what the file leaves open."""
    _lock_draft(stored, actor)
    stored.mapping, stored.answers = dict(mapping), {**stored.answers, **answers}
    stored.save(update_fields=["mapping", "answers"])


@transaction.atomic
def answer(stored: Import, answers: Mapping[str, str], *, actor: User) -> None:
    """Answer one more question, and keep the columns as they are now."""
    _lock_draft(stored, actor)
    choose(stored, stored.mapping, answers, actor=actor)


def preview(importer: Importer[Any]) -> Preview:
    importer.require_columns()
    result, shown = Preview(empty_columns=empty_columns(importer)), Counter[tuple[str, bool]]()
    for step in importer.preview():
        result.counts.update((step.outcome, *step.tallies))
        shown[group := (step.outcome, bool(step.notes))] += 1
        if shown[group] <= SHOWN_OF_EACH:
            result.samples.setdefault(step.outcome, []).append(step)
    return result


def empty_columns(importer: Importer[Any]) -> list[str]:
    """A sentence for each required column that no row fills."""
    table = importer.table
    filled = {key: index for key, index in table.mapping.items() if any(row.cell(index) for row in table.rows)}
    return [
        _("No row has a value for %(label)s: the column “%(header)s” is empty.")
        % {"label": column.label, "header": table.title(column.key)}
        for column in importer.missing_from(filled, importer.answers)
        if column.key in table.mapping and column.key not in sheets.NAMES
    ]


def choices_shown(stored: Import) -> str:
    return as_shown(json.dumps([stored.mapping, stored.answers], sort_keys=True))


@transaction.atomic
def confirm(stored: Import, *, actor: User, shown: Sequence[str] = ()) -> None:
    """A preview page gives the choices that it was `shown` for."""
    _lock_draft(stored, actor)
    if shown and choices_shown(stored) not in shown:
        raise Conflict(_("The columns were changed after that preview, so nothing was imported. Check this one."))
    importer = importer_of(stored)
    importer.require_columns()
    if example := importer.unclear_date():
        raise Invalid(_("Say first whether the day or the month comes first in “%(date)s”.") % {"date": example})
    if not (table := importer.table).has_header:
        stored.sheet = sheets.pack(replace(table, rows=[sheets.chosen_cells(row, table.mapping) for row in table.rows]))
    layouts.remember(stored, table)
    stored.actor, stored.confirmed_at = actor, timezone.now()
    stored.job = run_import.enqueue(f"Import of {stored}", _payload(stored))
    stored.save(update_fields=["actor", "confirmed_at", "job", "sheet"])


def import_now(kind: str, institution: Institution, file: UploadedFile, *, actor: User) -> Import:
    """Upload and write in one call, for a caller that cannot be asked anything."""
    require_duty(actor, institution, Duty.STUDENTS)
    importer = IMPORTERS[kind](institution, _open(kind, file), {"amend": True})
    importer.require_columns()
    if empty := empty_columns(importer):
        raise Invalid(" ".join(empty))
    stored = _store(kind, institution, importer.table, file.name, actor, {})
    # The job reads the stored rows, and a large file should not be in memory twice.
    del importer
    imports = Import.objects.filter(pk=stored.pk)
    imports.update(confirmed_at=timezone.now())
    run_import.run_inline(f"Import of {stored}", _payload(stored))
    return imports.get()


@transaction.atomic
def resume(stored: Import, *, actor: User) -> None:
    """Go on with an import whose job has failed, from the first row that was not written."""
    require_duty(actor, lock(stored).institution, Duty.STUDENTS)
    if has_stopped(stored):
        stored.actor, stored.job = actor, run_import.enqueue(f"Import of {stored}", _payload(stored))
        stored.save(update_fields=["actor", "job"])


def has_stopped(stored: Import) -> bool:
    return not stored.finished_at and stored.job is not None and stored.job.status == Job.Status.FAILED


@transaction.atomic
def discard(stored: Import, *, actor: User) -> None:
    _lock_draft(stored, actor)
    stored.delete()


def refusals(steps: Iterable[Step[Any]], stored: Import) -> list[RefusedRow]:
    refused = (step for step in steps if step.outcome == Outcome.REFUSED)
    has_header = any(stored.headers)
    rows = ((step.row if has_header else sheets.chosen_cells(step.row, stored.mapping), step) for step in refused)
    return [RefusedRow(source=stored, line=row.line, cells=row.cells, faults=step.faults) for row, step in rows]


def prune() -> None:
    now = timezone.now()
    Import.objects.filter(confirmed_at=None, created_at__lt=now - DRAFT_LIFETIME).delete()
    Import.objects.filter(created_at__lt=now - REPORT_LIFETIME).delete()


@jobs.job("import")
def run_import(job: Job) -> dict[str, int]:
    stored = fetch(Import.objects.select_related("institution", "actor"), NotFound, pk=job.payload["import"])
    if stored.finished_at:
        return stored.counts
    admit(stored.actor)
    row = Import.objects.filter(pk=stored.pk)
    row.update(job=job)

    def save_progress(steps: list[Step[Any]]) -> None:
        done = stored.rows_done + len(steps)
        jobs.report_progress(job, done, stored.rows_total)
        counts = Counter(stored.counts) + Counter(name for step in steps for name in (step.outcome, *step.tallies))
        # A second job for the same import may have written this chunk first.
        if not row.filter(rows_done=stored.rows_done).update(rows_done=done, counts=counts):
            raise AlreadyConfirmed(_("Another job is writing this import."))
        RefusedRow.objects.bulk_create(refusals(steps, stored))
        stored.rows_done, stored.counts = done, dict(counts)

    with translation.override(job.payload["language"]):
        importer_of(stored).commit(actor=stored.actor, start=stored.rows_done, then=save_progress)
    row.update(finished_at=timezone.now(), sheet=b"")
    return stored.counts


def _open(kind: str, file: UploadedFile, sheet: str = "") -> Table:
    spreadsheets.check_size(file.size or 0)
    table = sheets.open_file(file.read(), IMPORTERS[kind].resource.columns(), sheet=sheet or None)
    if not table.rows:
        raise Invalid(_("The file has a header and no rows."))
    return table


def _store(
    kind: str, institution: Institution, table: Table, name: str | None, actor: User, answers: Mapping[str, Any]
) -> Import:
    return Import.objects.create(
        institution=institution,
        actor=actor,
        kind=kind,
        file_name=tidy(name or "")[:255],
        headers=table.headers,
        sheet=sheets.pack(table),
        mapping=table.mapping,
        answers={"amend": True, "guesses": table.guesses, **answers},
        rows_total=len(table),
    )


def _payload(stored: Import) -> dict[str, Any]:
    return {"import": str(stored.pk), "language": translation.get_language()}


def _lock_draft(stored: Import, actor: User) -> None:
    require_duty(actor, stored.institution, Duty.STUDENTS)
    if lock(stored).confirmed_at:
        raise AlreadyConfirmed

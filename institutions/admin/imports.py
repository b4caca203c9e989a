"""The import's pages: upload, columns, preview, progress and the refused rows."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from core import spreadsheets
from core.admin import ReadOnlyMixin, actor_of
from core.admin.pages import admin_page
from core.edits import SHOWN
from core.errors import Conflict, NotFound
from core.forms import errors_on
from core.lookups import fetch
from core.spreadsheets.decoding import is_guess
from institutions.admin.import_forms import ColumnsForm, UploadForm
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter, choices_for
from institutions.imports import runs
from institutions.imports.plans import Fault, Outcome
from institutions.imports.roster import LINKED
from institutions.imports.sheets import is_secret
from institutions.imports.students import NO_GUARDIAN
from institutions.models import Duty, Import, Institution

READ = ("GET", "HEAD")
PLANNED = {
    Outcome.REFUSED: _("Will be refused"),
    Outcome.LEFT: _("Have left"),
    Outcome.CHANGED: _("Will be changed"),
    Outcome.ADDED: _("Will be added"),
    Outcome.UNCHANGED: _("Already there"),
    Outcome.SKIPPED: _("Will be passed over"),
}
LISTS = {
    Import.Kind.STUDENTS: "studentmembership",
    Import.Kind.ROSTER: "studentrecord",
    Import.Kind.WARDS: "wardenrollment",
}


def go(page: str, stored: Import) -> HttpResponse:
    return redirect(f"admin:institutions_import_{page}", stored.pk)


def figures(counts: Mapping[str, int], labels: Mapping[Outcome, Any]) -> list[tuple[str, Any, int]]:
    shown = [outcome for outcome in Outcome if outcome not in (Outcome.SKIPPED, Outcome.LEFT) or counts.get(outcome)]
    return [(outcome, labels[outcome], counts.get(outcome, 0)) for outcome in shown]


@admin.register(Import)
class ImportAdmin(ReadOnlyMixin, InstitutionScopedAdmin):
    duties = [Duty.STUDENTS]
    empty_hint = _("Choose Import to bring in your own spreadsheet of students and their guardians.")
    list_display = ["file_name", "kind", "institution", "actor", "created_at", "rows_total", "state"]
    list_filter = ["kind", ("institution", ScopedFilter)]
    search_fields = ["file_name"]
    change_list_template = "admin/imports/list.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Import]:
        return super().get_queryset(request).select_related("institution", "actor", "job").defer("sheet")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("upload/", self.upload, "upload", *READ, "POST"),
            self.route("template/<str:kind>/", self.template, "template", *READ),
            self.route("<uuid:pk>/columns/", self.columns, "columns", *READ, "POST"),
            self.route("<uuid:pk>/preview/", self.preview, "preview", *READ),
            self.route("<uuid:pk>/bring-back/", self.bring_back, "bring_back"),
            self.route("<uuid:pk>/confirm/", self.confirm, "confirm"),
            self.route("<uuid:pk>/discard/", self.discard, "discard"),
            self.route("<uuid:pk>/resume/", self.resume, "resume"),
            self.route("<uuid:pk>/refused/", self.refused, "refused", *READ),
            *super().get_urls(),
        ]

    @admin.display(description=_("result"))
    def state(self, stored: Import) -> Any:
        if not stored.confirmed_at:
            return _("Not confirmed")
        if not stored.finished_at:
            return _("Stopped") if runs.has_stopped(stored) else _("Running")
        counts = ((each.label, stored.counts.get(each)) for each in Outcome)
        return ", ".join(f"{label}: {count}" for label, count in counts if count)

    def upload(self, request: HttpRequest) -> HttpResponse:
        given = (request.POST, request.FILES) if request.method == "POST" else ()
        initial = {"kind": request.GET.get("kind", Import.Kind.STUDENTS)}
        form = UploadForm(*given, initial=initial, institutions=choices_for(request, Institution, self.duties))
        if form.is_valid():
            with errors_on(form):
                return go("columns", runs.upload(**form.cleaned_data, actor=actor_of(request)))
        return admin_page(self, request, "admin/imports/upload.html", _("Import a file"), form=form, step=1)

    def template(self, request: HttpRequest, kind: str) -> HttpResponse:
        if kind not in runs.IMPORTERS:
            raise NotFound
        fields = runs.IMPORTERS[kind].resource.fields.values()
        headers = [str(field.column_name) for field in fields if field.spellings and field.attribute]
        return spreadsheets.download(f"{kind}.xlsx", headers, [])

    def columns(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        if (stored := self._stored(request, pk)).confirmed_at:
            return go("change", stored)
        importer = runs.importer_of(stored)
        form = ColumnsForm(importer, request.POST if request.method == "POST" else None)
        if form.is_valid():
            runs.choose(stored, form.mapping(), form.answers(), actor=actor_of(request))
            return go("preview", stored)
        context = {"stored": stored, "form": form, "table": importer.table, "step": 2}
        context["is_remembered"] = stored.answers.get("recognised", stored.mapping) != stored.mapping
        context["is_guessed"] = is_guess(importer.table.encoding)
        return admin_page(self, request, "admin/imports/columns.html", _("Check the columns"), **context)

    def preview(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        if (stored := self._stored(request, pk)).confirmed_at:
            return go("change", stored)
        importer = runs.importer_of(stored)
        if importer.missing() or importer.unclear_date():
            return go("columns", stored)
        preview = runs.preview(importer)
        groups = [
            {
                "outcome": outcome,
                "label": label,
                "count": preview.counts[outcome],
                "rows": [(step, importer.describe(step.entry)) for step in preview.samples[outcome]],
            }
            for outcome, label in PLANNED.items()
            if outcome in preview.samples
        ]
        return admin_page(
            self,
            request,
            "admin/imports/preview.html",
            _("Preview"),
            stored=stored,
            step=3,
            shown=runs.choices_shown(stored),
            headings=importer.shown,
            groups=groups,
            figures=figures(preview.counts, PLANNED),
            empty_columns=preview.empty_columns,
            new_batches=importer.new_batches(),
            no_guardian=preview.counts[NO_GUARDIAN],
            left=preview.counts[Outcome.LEFT],
            linked=preview.counts[LINKED],
            added=preview.counts[Outcome.ADDED],
            writes=preview.counts[Outcome.ADDED] + preview.counts[Outcome.CHANGED],
        )

    def bring_back(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        if not (stored := self._stored(request, pk)).confirmed_at:
            runs.answer(
                stored, {"bring_back": "yes" if request.POST.get("bring_back") else ""}, actor=actor_of(request)
            )
        return go("preview", stored)

    def confirm(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        if not (stored := self._stored(request, pk)).confirmed_at:
            try:
                runs.confirm(stored, shown=request.POST.getlist(f"{SHOWN}columns"), actor=actor_of(request))
            except Conflict as error:
                messages.error(request, error.message)
        return go("change", stored)

    def discard(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        runs.discard(self._stored(request, pk), actor=actor_of(request))
        return redirect("admin:institutions_import_changelist")

    def resume(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        runs.resume(stored := self._stored(request, pk), actor=actor_of(request))
        return go("change", stored)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        """The progress bar, and then the result."""
        if not (stored := self._stored(request, object_id)).confirmed_at:
            return go("preview", stored)
        stopped = runs.has_stopped(stored)
        if "HX-Request" in request.headers and (stored.finished_at or stopped):
            return HttpResponseClientRefresh()
        refused = stored.refused_rows.all()[: runs.SHOWN_OF_EACH]
        return admin_page(
            self,
            request,
            "admin/imports/progress.html",
            _("Import finished") if stored.finished_at else _("Import stopped") if stopped else _("Importing"),
            stored=stored,
            step=4,
            stopped=stopped,
            figures=figures(stored.counts, {outcome: outcome.label for outcome in Outcome}),
            refused=[(row.line, [Fault(*fault) for fault in row.faults]) for row in refused],
            list_url=reverse(f"admin:institutions_{LISTS[Import.Kind(stored.kind)]}_changelist"),
        )

    def refused(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        """Download the refused rows with their reasons, as a file that can be fixed and imported again."""
        if (stored := self._stored(request, pk)).confirmed_at:
            rows = list(stored.refused_rows.all())
        else:
            rows = runs.refusals(runs.importer_of(stored).preview(), stored)
        width = max([len(stored.headers), *(len(row.cells) for row in rows)])
        headers = [*stored.headers, *[""] * width][:width]
        kept = [index for index, header in enumerate(headers) if not is_secret(header)]
        lines = (
            [
                row.line,
                " ".join(str(Fault(*fault)) for fault in row.faults),
                *(row.cells[index] if index < len(row.cells) else "" for index in kept),
            ]
            for row in rows
        )
        titles = [str(_("Line")), str(_("Why it was refused")), *(headers[index] for index in kept)]
        return spreadsheets.download("refused-rows.xlsx", titles, lines)

    def _stored(self, request: HttpRequest, pk: UUID | str) -> Import:
        return fetch(self.get_queryset(request), NotFound, pk=pk)

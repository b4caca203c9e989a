"""Exporting a long admin list as a job."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from core import chunks, jobs
from core.errors import Forbidden, TooLarge
from core.files import delete_on_commit
from core.locks import lock, lock_query
from core.lookups import fetch
from core.models import Export, Job
from core.spreadsheets.writing import write_csv, write_xlsx

#: In the scope of someone whom no institution bounds.
EVERYTHING = "*"
MOST_ROWS = 1_000_000


def page_of(export: Export) -> Any:
    return admin.site.get_model_admin(apps.get_model(export.model_label))


@transaction.atomic
def start_export(page: Any, request: HttpRequest, filename: str, count: int) -> Export:
    """Queue an export of the list as this request filters it. Asking again while it is being made starts no other."""
    if count > MOST_ROWS:
        raise TooLarge(_("An export holds up to %(count)s rows. Filter the list first.") % {"count": f"{MOST_ROWS:,}"})
    user: Any = request.user
    asked = {"model_label": page.opts.label_lower, "query_string": request.GET.urlencode(), "filename": filename}
    unfinished = lock(user).exports.current().filter(job__status__in=[Job.Status.WAITING, Job.Status.RUNNING])
    if running := unfinished.filter(**asked).first():
        return running
    export = Export(user=user, **asked)
    export.job = write_export.enqueue(f"Export of {page.opts.verbose_name_plural}", {"export": export.pk})
    export.save()
    return export


def own_export(request: HttpRequest, export_id: Any) -> Export:
    """An export, for whoever asked for it, while their rights still cover all that it holds."""
    export = fetch(Export.objects.current().select_related("job"), pk=export_id, user=request.user)
    page = page_of(export)
    scope = page.scope_of(request)
    if not page.has_export_permission(request) or not (EVERYTHING in scope or set(export.scope) <= set(scope)):
        raise Forbidden
    return export


@transaction.atomic
def delete_exports(exports: QuerySet[Export]) -> None:
    for export in lock_query(exports):
        delete_on_commit(export.file.name)
        export.delete()


def prune() -> None:
    delete_exports(Export.objects.exclude(pk__in=Export.objects.current()))


@jobs.job("export", max_attempts=3)
def write_export(job: Job) -> None:
    unwritten = Export.objects.filter(pk=job.payload["export"], file="")
    if (export := unwritten.first()) is None:
        return
    # The list's own code scopes and filters the rows, so it is given the request again, with today's rights.
    page, request = page_of(export), HttpRequest()
    vars(request).update(user=export.user, method="GET", GET=QueryDict(export.query_string))
    if not page.has_export_permission(request):
        raise Forbidden
    scope, rows = page.scope_of(request), page.get_export_queryset(request)
    resource = page.get_export_resource_classes(request)[0](**page.get_export_resource_kwargs(request))
    rows = resource.filter_export(rows)
    lines = (resource.export_resource(row, force_native_type=True) for row in _with_progress(rows, job))
    write = {".csv": write_csv, ".xlsx": write_xlsx}[PurePath(export.filename).suffix]
    export.file.save(export.filename, ContentFile(write(resource.get_export_headers(), lines)), save=False)
    is_kept = False
    try:
        # An erasure may have deleted the export meanwhile.
        is_kept = bool(unwritten.update(file=export.file.name, scope=scope))
    finally:
        if not is_kept:
            export.file.delete(save=False)


def _with_progress(rows: QuerySet[Any], job: Job) -> Iterator[Any]:
    """By their ids, since a list may be sorted by anything, and SQLite cannot write progress under an open cursor."""
    ids = list(rows.values_list("pk", flat=True))
    for start in range(0, len(ids), chunks.CHUNK_SIZE):
        jobs.report_progress(job, start, len(ids))
        wanted = ids[start : start + chunks.CHUNK_SIZE]
        found = {row.pk: row for row in rows.filter(pk__in=wanted).order_by()}
        yield from (found[pk] for pk in wanted if pk in found)
    jobs.report_progress(job, len(ids), len(ids))

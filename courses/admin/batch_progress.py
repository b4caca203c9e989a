"""A batch's progress: by course, by student within one course, and as a spreadsheet."""

from typing import Any
from uuid import UUID

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.text import slugify
from django.utils.timezone import localtime
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core.admin import actor_of
from core.admin.pages import admin_page
from core.lookups import fetch
from core.spreadsheets.writing import download
from courses.progress.batches import BatchProgress, progress_of
from institutions.errors import BatchNotFound
from institutions.models import Batch, Duty


@require_safe
def progress_page(request: HttpRequest, batch_id: UUID) -> HttpResponse:
    batches = Batch.objects.managed_by(actor_of(request), Duty.ACADEMICS).select_related("institution")
    batch = fetch(batches, BatchNotFound, pk=batch_id)
    courses = progress_of(batch)
    if "download" in request.GET:
        return _spreadsheet(batch, courses)
    chosen = next((row for row in courses if str(row.course.pk) == request.GET.get("course")), None)
    return admin_page(
        admin.site.get_model_admin(Batch),
        request,
        "admin/courses/batch_progress.html",
        _("Progress of %(batch)s") % {"batch": batch},
        batch=batch,
        chosen=chosen,
        table=_by_student(batch, chosen) if chosen else _by_course(courses),
    )


def _by_course(courses: list[BatchProgress]) -> dict[str, Any]:
    return {
        "headers": [_("Course"), _("Lessons completed"), _("Not started"), _("In progress"), _("Completed")],
        "rows": [
            [
                format_html('<a class="staff-link" href="?course={}">{}</a>', row.course.pk, row.course),
                _bar(row.percent),
                *map(row.statuses.__getitem__, ("not-started", "in-progress", "completed")),
            ]
            for row in courses
        ],
    }


def _by_student(batch: Batch, chosen: BatchProgress) -> dict[str, Any]:
    zone = batch.institution.zone
    return {
        "headers": [_("Student"), _("Progress"), _("Lessons completed"), _("Last studied")],
        "rows": [
            [
                student.name,
                _bar(progress.percent),
                _("%(done)d of %(total)d") % {"done": progress.completed, "total": progress.total},
                date_format(localtime(progress.last_active_at, zone)) if progress.last_active_at else _("Not started"),
            ]
            for student, progress in chosen.students
        ],
    }


def _bar(percent: int) -> str:
    return format_html('<label class="staff-bar"><progress max="100" value="{0}"></progress>{0}%</label>', percent)


def _spreadsheet(batch: Batch, courses: list[BatchProgress]) -> HttpResponse:
    headers = [_("Student"), _("Email"), _("Id"), _("Course"), _("Lessons completed"), _("Lessons"), _("Percent")]
    rows = [
        [student.name, student.email, student.card_id, row.course.title, done.completed, done.total, done.percent]
        for row in courses
        for student, done in row.students
    ]
    return download(f"progress-{slugify(batch.name) or 'batch'}.xlsx", headers, rows)

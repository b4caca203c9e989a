"""Exporting an admin list."""

from collections.abc import Callable, Mapping
from types import new_class
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from django_stubs_ext import StrOrPromise
from import_export import fields, resources, widgets
from import_export.admin import ExportMixin
from unfold.contrib.import_export.forms import ExportForm

from core import exports
from core.admin.pages import admin_page
from core.files import serve_file
from core.models.exports import HOURS_KEPT, Export
from core.spreadsheets import EXPORT_FORMATS

#: A longer list is exported by a job.
MOST_ROWS_AT_ONCE = 2000


class FormatForm(ExportForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["format"] = "0"


class ListExportMixin(ExportMixin):
    """Exports the list as it is filtered and scoped."""

    export_formats = EXPORT_FORMATS
    export_form_class = FormatForm
    export_template_name = "admin/core/export_form.html"
    #: From the page's other base: the ids of the institutions whose rows this user sees, or `exports.EVERYTHING`.
    scope_of: Callable[[HttpRequest], list[str]]

    def has_export_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def init_request_context_data(self, request: HttpRequest, form: ExportForm) -> dict[str, Any]:
        recent = Export.objects.current().filter(user=request.user.pk, model_label=self.opts.label_lower)
        return super().init_request_context_data(request, form) | {"exports": recent}

    def _do_file_export(
        self, file_format: Any, request: HttpRequest, queryset: QuerySet[Any], export_form: Any = None
    ) -> HttpResponse:
        # A selection comes in a form, whose number of fields is limited.
        if "export_items" in request.POST or (count := queryset.count()) <= MOST_ROWS_AT_ONCE:
            return super()._do_file_export(file_format, request, queryset, export_form)
        return redirect(
            exports.start_export(self, request, self.get_export_filename(request, queryset, file_format), count)
        )


@require_safe
def export_page(request: HttpRequest, export_id: UUID) -> HttpResponse:
    export = exports.own_export(request, export_id)
    page = exports.page_of(export)
    list_url = reverse(f"admin:{page.opts.app_label}_{page.opts.model_name}_changelist")
    return admin_page(
        page,
        request,
        "admin/core/export.html",
        _("Export of %(rows)s") % {"rows": page.opts.verbose_name_plural},
        export=export,
        is_running=not (export.file or export.has_failed),
        list_url=f"{list_url}?{export.query_string}".removesuffix("?"),
        hours=HOURS_KEPT,
    )


@require_safe
def download_export(request: HttpRequest, export_id: UUID) -> HttpResponseBase:
    export = exports.own_export(request, export_id)
    return serve_file(request, export.file.name, filename=export.filename)


class AsItIs(widgets.Widget):
    """Passes numbers and dates to the spreadsheet writer without turning them into text."""

    def render(self, value: Any, obj: Any = None, **kwargs: Any) -> Any:
        return value


class Columns(resources.Resource):
    """Adds the display name that the export form needs, which django-import-export gives only to a `ModelResource`."""

    @classmethod
    def get_display_name(cls) -> str:
        return _("Columns")


def columns(headers: Mapping[str, StrOrPromise]) -> type[resources.Resource]:
    """A resource with these columns: the path to each value, such as `student__name`, and its header."""
    declared = {path: fields.Field(path, header, AsItIs()) for path, header in headers.items()}
    return new_class("Columns", (Columns,), exec_body=lambda body: body.update(declared))

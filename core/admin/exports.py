"""Exporting an admin list."""

from collections.abc import Mapping
from types import new_class
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise
from import_export import fields, resources, widgets
from import_export.admin import ExportMixin
from unfold.contrib.import_export.forms import ExportForm

from core.spreadsheets import EXPORT_FORMATS


class FormatForm(ExportForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["format"] = "0"


class ListExportMixin(ExportMixin):
    """Exports the list as it is filtered and scoped."""

    export_formats = EXPORT_FORMATS
    export_form_class = FormatForm

    def has_export_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)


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

"""Statement matching: upload, choose the columns once, approve the matches."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from core.admin import actor_of
from core.admin.pages import admin_page
from core.forms import errors_on
from core.lookups import fetch
from core.spreadsheets import DateOrder, Table
from institutions.admin.scope import InstitutionScopedAdmin
from institutions.models import Duty
from payments.banks import open_accounts
from payments.models import Statement
from payments.statements import matching, reading

PREVIEW_ROWS = 4
LINES_LISTED = 200
FROM_THE_FILE = ("", _("Tell from the file"))


class UploadForm(forms.ModelForm):
    class Meta:
        help_texts = {"file": _("The CSV or Excel file from your bank, up to 5 MB. Nothing is approved yet.")}


class LayoutForm(forms.Form):
    currency = forms.RegexField(
        r"\A[A-Za-z]{3}\Z", label=_("Currency of the account"), widget=UnfoldAdminTextInputWidget
    )
    decimal_mark = forms.ChoiceField(
        label=_("Amounts are written"),
        choices=[FROM_THE_FILE, (".", "1,234.50"), (",", "1.234,50")],
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    date_order = forms.ChoiceField(
        label=_("Dates are written"),
        choices=[FROM_THE_FILE, *DateOrder.choices],
        required=False,
        widget=UnfoldAdminSelectWidget,
    )

    def __init__(self, data: Any, table: Table, remembered: reading.Layout | None) -> None:
        layout = remembered or reading.Layout(dict(table.mapping), settings.CURRENCY)
        super().__init__(data, initial=vars(layout) | layout.mapping)
        choosers = {
            column.key: forms.TypedChoiceField(
                label=column.label,
                choices=[("", _("Not in this file")), *table.choices],
                coerce=int,
                empty_value=None,
                required=column.required,
                widget=UnfoldAdminSelectWidget,
            )
            for column in reading.COLUMNS
        }
        self.fields = {**choosers, **self.fields}

    def layout(self) -> reading.Layout:
        chosen = self.cleaned_data
        mapping = {column.key: chosen[column.key] for column in reading.COLUMNS}
        return reading.Layout(mapping, chosen["currency"].upper(), chosen["decimal_mark"], chosen["date_order"])


@admin.register(Statement)
class StatementAdmin(InstitutionScopedAdmin):
    duties = [Duty.MONEY]
    empty_hint = _("Upload your bank's statement to match it with the payments under review.")
    institution_path = "account__institution"
    list_display = ["name", "account", "uploaded_by", "created_at"]
    list_select_related = ["account__institution", "uploaded_by"]
    ordering = ["-created_at"]
    form = UploadForm
    fields = ["account", "file"]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        open_accounts(actor_of(request))
        buttons = {"show_save_and_continue": False, "show_save_and_add_another": False}
        return super().add_view(request, form_url, {"title": _("Match a bank statement"), **buttons})

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_foreignkey(db_field, request, **kwargs)
        field.queryset, field.empty_label = field.queryset.select_related("institution"), None
        return field

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Statement:
        return reading.upload_statement(values["account"], values["file"], actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Statement) -> None:
        reading.delete_statement(row, actor=actor_of(request))

    def response_add(self, request: HttpRequest, obj: Statement, post_url_continue: Any = None) -> HttpResponse:
        return redirect("admin:payments_statement_change", obj.pk)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        statement = fetch(self.get_queryset(request), pk=object_id)
        if statement.read_at is None or "columns" in request.GET:
            return self._choose_columns(request, statement)
        if request.method == "POST":
            return self._approve(request, statement)
        found = matching.reconcile(statement)
        context = {"original": statement, "found": found, "unclaimed": found.unclaimed[:LINES_LISTED]}
        return admin_page(self, request, "admin/payments/matches.html", str(statement), **context)

    def _choose_columns(self, request: HttpRequest, statement: Statement) -> HttpResponse:
        table = reading.table_of(statement)
        form = LayoutForm(request.POST or None, table, reading.remembered_layout(statement.account, table))
        if form.is_valid():
            with errors_on(form):
                reading.read_statement(statement, form.layout(), actor=actor_of(request))
                return redirect(request.path)
        preview = {
            "headers": [label for _index, label in table.choices],
            "rows": [[row.cell(index) for index, _label in table.choices] for row in table.rows[:PREVIEW_ROWS]],
        }
        context = {"original": statement, "form": form, "preview": preview, "guesses": table.guesses}
        return admin_page(self, request, "admin/payments/columns.html", _("Choose the columns"), **context)

    def _approve(self, request: HttpRequest, statement: Statement) -> HttpResponse:
        chosen = set(request.POST.getlist("payment"))
        approved = matching.approve_matches(statement, chosen, actor=actor_of(request))
        if approved:
            messages.success(request, _("Payments approved: %(count)d.") % {"count": len(approved)})
        if skipped := len(chosen) - len(approved):
            left = _("Left alone, because they are no longer exact matches or cannot be approved: %(count)d.")
            messages.warning(request, left % {"count": skipped})
        return redirect(request.path)

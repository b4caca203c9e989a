from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display
from unfold.widgets import UnfoldAdminTextInputWidget

from core.admin import ReadOnlyMixin, actor_of
from core.admin.exports import ListExportMixin, columns
from core.admin.pages import confirm_action, is_confirmed
from core.sorting import alphabetical
from core.templatetags.lectern import money
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.models import Duty
from payments import fees
from payments.checkout import record_cash
from payments.models import BatchFee, Due, DueStatus

EXPORT = {
    "student__name": _("Student"),
    "student__email": _("Email"),
    "student__card_id": _("Student id"),
    "fee__batch__name": _("Batch"),
    "title": _("For"),
    "amount": _("Amount"),
    "currency": _("Currency"),
    "due_on": _("Due on"),
    "status": _("Status"),
    "waiver_reason": _("Why it was waived"),
}


class WaiverForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=500, widget=UnfoldAdminTextInputWidget)


@admin.register(BatchFee)
class BatchFeeAdmin(InstitutionScopedAdmin):
    duties = [Duty.MONEY]
    empty_hint = _("A fee bills each student of a batch, once or every month.")
    institution_path = "batch__institution"
    list_display = ["name", "batch", "costs", "schedule", "unpaid", "is_active"]
    list_filter = [("batch__institution", ScopedFilter), "is_active"]
    list_select_related = ["batch"]
    search_fields = ["name", "batch__name"]
    ordering = [alphabetical("batch__name"), alphabetical("name")]
    fields = ["batch", "name", ("amount", "currency"), "schedule", "first_due_on", "ends_on", "is_active"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[BatchFee]:
        unpaid = Count("dues", filter=Q(dues__status=DueStatus.UNPAID))
        return super().get_queryset(request).annotate(unpaid_count=unpaid)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["batch", "schedule"] if obj else []

    def create(self, request: HttpRequest, values: dict[str, Any]) -> BatchFee:
        return fees.create_fee(values.pop("batch"), values, actor=actor_of(request))

    def update(self, request: HttpRequest, row: BatchFee, values: dict[str, Any]) -> None:
        fees.update_fee(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: BatchFee) -> None:
        fees.delete_fee(row, actor=actor_of(request))

    @admin.display(description=_("amount"), ordering="amount")
    def costs(self, fee: BatchFee) -> str:
        return money(fee.amount, fee.currency)

    @admin.display(description=_("unpaid dues"), ordering="unpaid_count")
    def unpaid(self, fee: Any) -> str:
        link = (
            '<a class="text-primary-600 dark:text-primary-500" href="{}?status__exact=unpaid&fee__id__exact={}">{}</a>'
        )
        return format_html(link, reverse("admin:payments_due_changelist"), fee.pk, fee.unpaid_count)


@admin.register(Due)
class DueAdmin(ListExportMixin, ReadOnlyMixin, InstitutionScopedAdmin):
    duties = [Duty.MONEY]
    empty_hint = _("What each student owes shows here, once their batch has a fee under Batch fees.")
    list_display = ["student", "title", "owed", "due_on", "state"]
    list_filter = ["status", ("fee__batch", ScopedFilter), ("institution", ScopedFilter)]
    list_before_template = "admin/payments/outstanding.html"
    search_fields = ["student__search_text"]
    ordering = ["-due_on", alphabetical("student__name")]
    fields = ["student", "title", "owed", "due_on", "status", "waiver_reason"]
    actions = ["take_cash", "waive"]
    resource_classes = [columns(EXPORT)]
    view_on_site = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Due]:
        rows: Any = super().get_queryset(request)
        return rows.with_review().select_related("student", "institution", "fee__batch")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        response = super().changelist_view(request, extra_context)
        if listed := (getattr(response, "context_data", None) or {}).get("cl"):
            by_currency = listed.queryset.unpaid().order_by("currency").values("currency")
            totals = by_currency.annotate(total=Sum("amount"), students=Count("student", distinct=True))
            response.context_data["outstanding"] = totals
        return response

    @admin.action(description=_("Record as paid in cash"))
    def take_cash(self, request: HttpRequest, dues: QuerySet[Due]) -> HttpResponse | None:
        if not is_confirmed(request):
            return confirm_action(self, request, dues, _("Record as paid in cash"), _("Each gets a numbered receipt."))
        actor, done = actor_of(request), _("Cash payments recorded: %(count)d.")
        self.apply_to_each(request, dues, lambda due: record_cash(due.student, due, actor=actor), str(done))
        return None

    @admin.action(description=_("Waive"))
    def waive(self, request: HttpRequest, dues: QuerySet[Due]) -> HttpResponse | None:
        form = WaiverForm(request.POST if is_confirmed(request) else None)
        if not form.is_valid():
            return confirm_action(self, request, dues, _("Waive"), _("These will no longer be owed."), form)
        actor, reason, done = actor_of(request), form.cleaned_data["reason"], _("Dues waived: %(count)d.")
        self.apply_to_each(request, dues, lambda due: fees.waive_due(due, reason, actor=actor), str(done))
        return None

    @display(description=_("amount"), ordering="amount")
    def owed(self, due: Due) -> str:
        return money(due.amount, due.currency)

    @display(
        description=_("status"),
        ordering="status",
        label={"review": "info", "overdue": "danger", "unpaid": "warning", "paid": "success"},
    )
    def state(self, due: Any) -> tuple[str, Any]:
        if due.is_under_review:
            return "review", _("Under review")
        return ("overdue", _("Overdue")) if due.is_overdue else (due.status, due.get_status_display())

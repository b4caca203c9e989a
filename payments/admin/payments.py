"""The list of payments, the review queue, and the one POST address at which payments are decided."""

from datetime import date
from typing import Any

from csp.decorators import csp_replace
from django import forms
from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core.admin import ReadOnlyMixin, actor_of
from core.admin.exports import ListExportMixin, columns
from core.admin.pages import admin_page
from core.errors import Invalid
from core.lookups import fetch
from core.templatetags.lectern import money
from courses.models import Course
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.models import Duty
from payments import review
from payments.checkout import record_cash
from payments.errors import PaymentNotFound
from payments.models import PassPlan, Payment, PendingPayment

QUEUE_PAGE_SIZE = 20
frames_proofs = method_decorator(csp_replace({"frame-src": ["'self'"]}))

EXPORT = {
    "pk": _("Number"),
    "receipt_number": _("Receipt"),
    "status": _("Status"),
    "kind": _("Kind"),
    "title": _("For"),
    "student__name": _("Student"),
    "student__email": _("Email"),
    "institution__name": _("Institution"),
    "price": _("Price"),
    "coupon_code": _("Coupon"),
    "amount": _("Amount"),
    "currency": _("Currency"),
    "method": _("Method"),
    "payer_name": _("Payer"),
    "payer_phone": _("Phone"),
    "reference": _("Reference"),
    "reason": _("Reason"),
    "created_at": _("Submitted"),
    "paid_at": _("Paid"),
    "refunded_at": _("Refunded"),
}


class CashForm(forms.ModelForm):
    class Meta:
        help_texts = {"plan": _("Choose a course or a pass plan. Cash for a batch fee is recorded under Dues.")}


class ReviewingAdmin(ReadOnlyMixin, InstitutionScopedAdmin):
    duties = [Duty.MONEY]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Payment]:
        rows: Any = super().get_queryset(request)
        return rows.with_reuse().select_related("student", "payer", "institution", "decided_by")


@admin.register(PendingPayment)
class ReviewQueueAdmin(ReviewingAdmin):
    @frames_proofs
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        waiting = self.get_queryset(request).filter(status="pending").order_by("created_at", "pk")
        page = Paginator(waiting, QUEUE_PAGE_SIZE).get_page(request.GET.get("page"))
        return admin_page(self, request, "admin/payments/queue.html", _("Review queue"), page_obj=page)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        payment = fetch(self.get_queryset(request), PaymentNotFound, pk=object_id)
        return redirect("admin:payments_payment_change", payment.pk)


@admin.register(Payment)
class PaymentAdmin(ListExportMixin, ReviewingAdmin):
    empty_hint = _("Transfers show here as students report them, and cash as you record it.")
    list_display = ["__str__", "student", "total", "state", "reference", "receipt", "submitted"]
    list_filter = ["status", "kind", "method", ("institution", ScopedFilter)]
    search_fields = ["search_text"]
    date_hierarchy = "created_at"
    ordering = ["-created_at", "-pk"]
    resource_classes = [columns(EXPORT)]

    form = CashForm
    fields = ["student", "course", "plan", "coupon_code", "notes"]
    autocomplete_fields = ["student"]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return actor_of(request).is_platform_admin

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return super().add_view(
            request, form_url, {"title": _("Record a cash payment"), "show_save_and_continue": False}
        )

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        on_sale = {"course": Course.objects.published().filter(price__gt=0), "plan": PassPlan.objects.on_sale()}
        if db_field.name in on_sale:
            kwargs["queryset"] = on_sale[db_field.name]
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Payment:
        course, plan = values.pop("course"), values.pop("plan")
        if bool(course) == bool(plan):
            raise Invalid(_("Choose either a course or a pass plan."), "course")
        return record_cash(item=course or plan, actor=actor_of(request), **values)

    @frames_proofs
    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        payment = fetch(self.get_queryset(request), PaymentNotFound, pk=object_id)
        return admin_page(self, request, "admin/payments/payment.html", str(payment), payment=payment, original=payment)

    def get_urls(self) -> list[URLPattern]:
        return [self.route("decide/", self.decide, "decide"), *super().get_urls()]

    def decide(self, request: HttpRequest) -> HttpResponse:
        actor, reason = actor_of(request), request.POST.get("reason", "").replace("\x00", "")
        decisions = {
            "approve": (lambda row: review.approve_payment(row, actor=actor), _("Payments approved: %(count)d.")),
            "reject": (lambda row: review.reject_payment(row, reason, actor=actor), _("Payments rejected: %(count)d.")),
            "refund": (lambda row: review.refund_payment(row, reason, actor=actor), _("Payments refunded: %(count)d.")),
        }
        if request.POST.get("decision") not in decisions:
            raise Invalid(_("Choose to approve, reject or refund."))
        chosen = [fetch(self.get_queryset(request), PaymentNotFound, pk=pk) for pk in request.POST.getlist("payment")]
        if not chosen:
            messages.warning(request, _("Tick at least one payment first."))
        act, done = decisions[request.POST["decision"]]
        self.apply_to_each(request, chosen, act, str(done))
        back = request.POST.get("next", "")
        is_here = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
        return redirect(back if is_here else reverse("admin:payments_pendingpayment_changelist"))

    @display(description=_("amount"), ordering="amount")
    def total(self, payment: Payment) -> str:
        return money(payment.amount, payment.currency)

    @display(description=_("receipt"), ordering="receipt_number")
    def receipt(self, payment: Payment) -> str | None:
        if not payment.receipt_number:
            return None
        address = reverse("payment_receipt", args=[payment.uuid])
        return format_html('<a class="staff-link whitespace-nowrap" href="{}">{}</a>', address, payment.receipt_number)

    @display(description=_("submitted"), ordering="created_at")
    def submitted(self, payment: Payment) -> date:
        return timezone.localdate(payment.created_at)

    @display(
        description=_("status"),
        ordering="status",
        label={"pending": "warning", "paid": "success", "rejected": "danger", "refunded": "info"},
    )
    def state(self, payment: Payment) -> tuple[str, str]:
        return payment.status, payment.get_status_display()

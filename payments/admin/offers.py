from typing import Any

from django.contrib import admin
from django.db.models import Count, Model, Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.admin import OperationAdmin, actor_of
from core.templatetags.lectern import money
from payments import offers
from payments.models import Coupon, PassPlan, PaymentStatus


class OfferAdmin(OperationAdmin):
    def create(self, request: HttpRequest, values: dict[str, Any]) -> Model:
        return offers.create_offer(self.model, values, actor=actor_of(request))

    def update(self, request: HttpRequest, row: Any, values: dict[str, Any]) -> None:
        offers.update_offer(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Any) -> None:
        offers.delete_offer(row, actor=actor_of(request))


@admin.register(Coupon)
class CouponAdmin(OfferAdmin):
    empty_hint = _("A coupon is a code that takes something off a course or a pass at checkout.")
    list_display = ["code", "takes_off", "good_for", "used", "expires_at", "is_active"]
    list_filter = ["is_active", "scope"]
    list_select_related = ["course"]
    search_fields = ["code"]
    ordering = ["code"]
    fields = [
        "code",
        "percent_off",
        ("amount_off", "currency"),
        "scope",
        "course",
        "expires_at",
        "max_uses",
        "is_active",
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Coupon]:
        counted = ~Q(payments__status=PaymentStatus.REJECTED)
        return super().get_queryset(request).annotate(uses=Count("payments", filter=counted))

    @admin.display(description=_("takes off"))
    def takes_off(self, coupon: Coupon) -> str:
        return money(coupon.amount_off, coupon.currency) if coupon.amount_off else f"{coupon.percent_off}%"

    @admin.display(description=_("good for"))
    def good_for(self, coupon: Coupon) -> str:
        return str(coupon.course or coupon.get_scope_display())

    @admin.display(description=_("used"), ordering="uses")
    def used(self, coupon: Any) -> str:
        if coupon.max_uses is None:
            return str(coupon.uses)
        return _("%(uses)d of %(limit)d") % {"uses": coupon.uses, "limit": coupon.max_uses}


@admin.register(PassPlan)
class PassPlanAdmin(OfferAdmin):
    empty_hint = _("A plan puts the all-access pass on sale, which opens every published course.")
    list_display = ["name", "costs", "access_days", "is_on_sale"]
    fields = ["name", ("price", "currency"), "access_days", "is_on_sale"]
    view_on_site = False

    @admin.display(description=_("price"), ordering="price")
    def costs(self, plan: PassPlan) -> str:
        return money(plan.price, plan.currency)

"""Making, changing and deleting coupons and pass plans."""

from typing import Any, TypeVar

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_platform_admin
from core import audit
from core.errors import Conflict
from core.locks import lock
from core.lookups import assign, save_unique, validate
from core.models import AuditAction
from payments.models import Coupon, PassPlan

Offer = TypeVar("Offer", Coupon, PassPlan)

EDITABLE = {
    Coupon: ["code", "percent_off", "amount_off", "currency", "scope", "course", "expires_at", "max_uses", "is_active"],
    PassPlan: ["name", "price", "currency", "access_days", "is_on_sale"],
}
ACTIONS: dict[type, dict[str, AuditAction]] = {
    Coupon: {
        "created": AuditAction.COUPON_CREATED,
        "updated": AuditAction.COUPON_UPDATED,
        "deleted": AuditAction.COUPON_DELETED,
    },
    PassPlan: {
        "created": AuditAction.PASS_PLAN_CREATED,
        "updated": AuditAction.PASS_PLAN_UPDATED,
        "deleted": AuditAction.PASS_PLAN_DELETED,
    },
}


@transaction.atomic
def create_offer(model: type[Offer], values: dict[str, Any], *, actor: User) -> Offer:
    require_platform_admin(actor)
    offer = model()
    assign(offer, values, EDITABLE[model])
    _save(offer)
    audit.record(ACTIONS[model]["created"], f"{offer} was made", actor=actor, target=offer, after=values)
    return offer


@transaction.atomic
def update_offer(offer: Offer, values: dict[str, Any], *, actor: User) -> Offer:
    """Payments already made keep the price and the days of access that they were quoted."""
    require_platform_admin(actor)
    if before := assign(lock(offer), values, EDITABLE[type(offer)]):
        _save(offer)
        audit.record(ACTIONS[type(offer)]["updated"], f"{offer} was changed", actor=actor, target=offer, before=before)
    return offer


@transaction.atomic
def delete_offer(offer: Coupon | PassPlan, *, actor: User) -> None:
    require_platform_admin(actor)
    audit.record(ACTIONS[type(offer)]["deleted"], f"{offer} was deleted", actor=actor, target=offer)
    offer.delete()


def _save(offer: Coupon | PassPlan) -> None:
    validate(offer)
    save_unique(offer, Conflict(_("There is already a coupon with this code."), "code"))

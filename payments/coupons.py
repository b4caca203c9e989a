"""Whether a coupon can be used, and what it takes off."""

from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core.locks import lock
from core.numbers import round_half_up
from courses.models import Course
from payments.errors import BadCoupon
from payments.models import Coupon, CouponScope, Due, PassPlan


def usable_coupon(code: str, student: User, item: Course | PassPlan | Due) -> Coupon:
    coupon = Coupon.objects.filter(code=code.strip().upper(), is_active=True).first()
    if coupon is None:
        raise BadCoupon
    if coupon.expires_at and coupon.expires_at <= timezone.now():
        raise BadCoupon(_("This coupon has expired."))
    if not _covers(coupon, item):
        raise BadCoupon(_("This coupon cannot be used for this purchase."))
    _check_uses(coupon, student)
    return coupon


def claim_use(coupon: Coupon, student: User) -> None:
    """Lock the coupon until the transaction ends, so that two buyers cannot both take its last use."""
    _check_uses(lock(coupon), student)


def discount_on(price: Decimal, coupon: Coupon) -> Decimal:
    return min(coupon.amount_off or round_half_up(price * (coupon.percent_off or 0) / 100, 2), price)


def _covers(coupon: Coupon, item: Course | PassPlan | Due) -> bool:
    if isinstance(item, Due) or (coupon.amount_off and coupon.currency != item.currency):
        return False
    if coupon.course_id:
        return coupon.course_id == item.pk
    own_scope = CouponScope.COURSES if isinstance(item, Course) else CouponScope.PASSES
    return coupon.scope in (own_scope, CouponScope.EVERYTHING)


def _check_uses(coupon: Coupon, student: User) -> None:
    # Uses are counted, never stored, so a rejected payment gives its use back.
    uses = coupon.payments.not_rejected()
    if uses.filter(student=student).exists():
        raise BadCoupon(_("You have already used this coupon."))
    if coupon.max_uses is not None and uses.count() >= coupon.max_uses:
        raise BadCoupon(_("This coupon has been used up."))

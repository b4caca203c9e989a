from django.utils.translation import gettext_lazy as _

from core.errors import Conflict, Invalid, NotFound


class PaymentNotFound(NotFound):
    default_message = _("There is no such payment.")


class PaymentAlreadyPending(Conflict):
    default_message = _("A payment for this is already under review.")


class AlreadyDecided(Conflict):
    default_message = _("This payment has already been decided.")


class NotRefundable(AlreadyDecided):
    default_message = _("Only a paid payment can be refunded.")


class AlreadyHasPass(Conflict):
    default_message = _("You already have a pass that does not end.")


class DueSettled(Conflict):
    default_message = _("This fee has already been paid or waived.")


class NotOnSale(NotFound):
    default_message = _("This pass is not on sale.")


class CourseIsFree(Invalid):
    default_message = _("This course is free, so there is nothing to pay.")
    default_field = "course"


class BadCoupon(Invalid):
    default_message = _("There is no such coupon.")
    default_field = "coupon"

"""Payments, offers and fees for tests."""

from decimal import Decimal
from itertools import count

from payments import checkout, review
from payments.models import Coupon, PassPlan
from tests.support.factories import make_course, platform_admin

_serial = count(1001)


def priced_course(title=None, price="49", **fields):
    return make_course(title, price=Decimal(price), **fields)


def make_plan(name="Monthly pass", price="20", **fields):
    return PassPlan.objects.create(name=name, price=Decimal(price), **{"access_days": 30, **fields})


def make_coupon(code="SAVE", **fields):
    return Coupon.objects.create(code=code, **(fields if "amount_off" in fields else {"percent_off": 20, **fields}))


def submit(payer, item, reference=None, *, proof=None, **options):
    transfer = checkout.Transfer(payer.name, "555 0100", reference or f"TRX-{next(_serial)}", proof=proof)
    return checkout.submit_payment(item, transfer, actor=payer, **options)


def buy(payer, item, reference=None, **options):
    return review.approve_payment(submit(payer, item, reference, **options), actor=platform_admin())

"""Payments, offers and fees for tests."""

from decimal import Decimal
from itertools import count
from types import SimpleNamespace

from institutions.models import MemberRole
from payments import banks, checkout, fees, review
from payments.models import Coupon, PassPlan
from tests.support.factories import make_batch, make_course, make_institution, make_member, platform_admin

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


def make_fee(batch, **values):
    """Forty a month, first due today. It raises the dues of those who are seated."""
    defaults = {"name": "Tuition", "amount": Decimal(40), "first_due_on": batch.institution.today()}
    return fees.create_fee(batch, {**defaults, **values}, actor=platform_admin())


def make_school(account_number="7700 1122", **fields):
    """An institution with bank details, an admin, a batch, and a student who owes its fee."""
    institution = make_institution(**fields)
    publish_bank(institution, account_number)
    batch = make_batch(institution)
    student = make_member(institution, batch=batch)
    fee = make_fee(batch)
    admin = make_member(institution, MemberRole.ADMIN)
    return SimpleNamespace(
        institution=institution, admin=admin, batch=batch, student=student, fee=fee, due=fee.dues.get()
    )


def publish_bank(institution=None, account_number="0011 2233"):
    values = {"bank_name": "Example Bank", "account_title": "Example Academy", "account_number": account_number}
    return banks.set_bank_details(institution, values, actor=platform_admin())


def decide(client, decision, *payments, reason=""):
    form = {"decision": decision, "payment": [payment.pk for payment in payments], "reason": reason}
    return client.post("/staff/payments/payment/decide/", form, follow=True)


def status_of(row):
    row.refresh_from_db()
    return row.status


def words(response):
    return response.text.replace("\N{NO-BREAK SPACE}", " ")

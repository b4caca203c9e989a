from decimal import Decimal

import pytest

from courses.authoring.courses import delete_course
from payments import banks, review
from payments.models import Payment
from tests.contracts.mobile.replies import V1, code, data, refused_fields
from tests.support.factories import make_course, make_user

PAYER = {"payer_name": "Sam Student", "payer_phone": "555 0100", "transfer_reference": "FT-1"}


@pytest.fixture
def course(db):
    return make_course("Optics", slug="optics", price=Decimal(4000), discount_price=Decimal(3500), currency="PKR")


@pytest.fixture
def phone(api, student):
    return api(student)


def pay(client, course, **more):
    return client.post(f"{V1}/payments/bank-transfer", {"course_id": str(course.pk), **PAYER, **more})


def test_a_transfer_waits_for_approval_at_the_servers_price(api, phone, course, root):
    payment = data(pay(phone, course, amount="1.00", transfer_notes="From my aunt"), 201)["payment"]
    row = Payment.objects.get()
    assert (row.reference, row.notes) == ("FT-1", "From my aunt")
    assert payment == {
        "id": row.pk,
        "course": {"id": str(course.pk), "title": "Optics", "slug": "optics"},
        "gateway": "bank_transfer",
        "amount": "3500.00",
        "currency": "PKR",
        "status": "pending",
        "reason": None,
        "submitted_at": f"{row.created_at:%Y-%m-%dT%H:%M:%SZ}",
        "paid_at": None,
    }
    assert code(pay(phone, course)) == (409, "PAYMENT_ALREADY_PENDING")
    assert data(phone.get(f"{V1}/dashboard"))["pending_payments"] == data(phone.get(f"{V1}/payments")) == [payment]
    assert data(api(make_user()).get(f"{V1}/payments")) == data(phone.get(f"{V1}/enrollments")) == []

    review.approve_payment(row, actor=root)
    (paid,) = data(phone.get(f"{V1}/payments"))
    assert (paid["status"], bool(paid["paid_at"])) == ("paid", True)
    board = data(phone.get(f"{V1}/dashboard"))
    assert (board["pending_payments"], board["stats"]["active_courses"]) == ([], 1)
    assert code(pay(phone, course)) == (409, "ALREADY_ENROLLED")


def test_history_keeps_rejections_refunds_and_deleted_courses(phone, course, root):
    pay(phone, course)
    review.reject_payment(Payment.objects.get(), "No such transfer", actor=root)
    assert pay(phone, course).status_code == 201
    review.refund_payment(review.approve_payment(Payment.objects.pending().get(), actor=root), actor=root)
    delete_course(course, actor=root)
    rows = data(phone.get(f"{V1}/payments"))
    assert [(row["status"], row["reason"]) for row in rows] == [("refunded", None), ("rejected", "No such transfer")]
    assert rows[0]["course"] == {"id": None, "title": "Optics", "slug": None}
    assert data(phone.get(f"{V1}/payments?per_page=1&page=2")) == rows[1:]


def test_refused_transfers(phone, course):
    for name, value in [
        ("payer_name", ""),
        ("payer_phone", "1" * 31),
        ("transfer_reference", None),
        ("transfer_notes", "x" * 2001),
    ]:
        assert refused_fields(pay(phone, course, **{name: value})) == [name]
    assert refused_fields(pay(phone, make_course())) == ["course_id"]
    assert code(pay(phone, make_course(price=Decimal(5), is_published=False))) == (404, "COURSE_NOT_PUBLISHED")
    assert not Payment.objects.exists()


def test_bank_details_are_those_that_staff_set(api, phone, root):
    details = {"bank_name": "Harbour Bank", "account_title": "Academy", "account_number": "0012", "whatsapp": "555"}
    banks.set_bank_details(None, details, actor=root)
    assert data(phone.get(f"{V1}/payments/bank-details")) == details
    assert api().get(f"{V1}/payments/bank-details").status_code == 401

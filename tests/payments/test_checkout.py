"""Buying, through the pages."""

import io
from datetime import timedelta
from decimal import Decimal
from unittest.mock import Mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError
from django.utils import timezone
from pypdf import PdfReader

from courses.access.rules import access_to
from courses.authoring.courses import delete_course
from payments.banks import bank_details
from payments.errors import PaymentAlreadyPending
from payments.models import Payment
from payments.review import refund_payment, reject_payment
from tests.support.factories import make_course, make_user, picture
from tests.support.payments import buy, make_coupon, make_plan, make_school, priced_course, publish_bank, submit, words

FORM = {"payer_name": "Sam Student", "reference": "TRX-1", "total": "49.00"}
PAGE = "/checkout/algebra/"


@pytest.fixture
def course(db):
    publish_bank()
    return priced_course("Algebra", slug="algebra")


def receipt_text(client, payment):
    response = client.get(f"{payment.get_absolute_url()}receipt.pdf")
    return " ".join(PdfReader(io.BytesIO(response.content)).pages[0].extract_text().split())


def test_a_transfer_waits_for_review_and_opens_nothing(pages, student, course):
    browser = pages(student)
    assert "Buy this course" in browser.get("/catalog/algebra/").text
    assert "0011 2233" in browser.get(PAGE).text
    for _twice in range(2):
        assert "Under review" in browser.post(PAGE, FORM, follow=True).text
    payment = Payment.objects.get()
    assert (payment.amount, payment.reference, payment.institution) == (49, "TRX-1", None)
    assert not access_to(student, course).is_entitled
    assert "Payment under review" in browser.get("/catalog/algebra/").text
    assert payment.get_absolute_url() in browser.get("/dashboard/").text
    assert f"<span>Payment {payment.pk}</span>" in browser.get(payment.get_absolute_url()).text
    assert browser.get(f"{payment.get_absolute_url()}receipt.pdf").status_code == 404


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"reference": " "}, "required"),
        ({"reference": "x" * 256}, "at most 255"),
        ({"total": "1.00"}, "The total has changed"),
        ({"proof": ("slip.png", b"<svg></svg>")}, "not a PDF or a JPEG"),
        ({"proof": ("slip.pdf", b"%PDF-" + bytes(5 * 1024 * 1024))}, "limit of 5 MB"),
    ],
    ids=["no reference", "long reference", "other total", "not a picture", "too large"],
)
def test_bad_input_is_explained_and_what_was_typed_stays(pages, student, course, change, message):
    change = {"proof": SimpleUploadedFile(*change["proof"])} if "proof" in change else change
    page = pages(student).post(PAGE, {**FORM, "notes": "Sent on Monday", **change}).text
    assert message in page
    assert "Sent on Monday" in page
    assert not Payment.objects.exists()


def test_only_what_is_on_sale_has_a_checkout(pages, student, course):
    browser = pages(student)
    assert pages().get(PAGE).url.startswith("/sign-in")
    assert browser.get(f"/checkout/{priced_course(is_published=False).slug}/").status_code == 404
    assert browser.get(make_plan(is_on_sale=False).get_absolute_url()).status_code == 404
    assert "nothing to pay" in browser.post(f"/checkout/{make_course().slug}/", FORM, follow=True).text
    buy(student, course)
    assert "already enrolled" in browser.post(PAGE, FORM, follow=True).text
    assert Payment.objects.count() == 1


def test_bank_details_start_from_the_settings_and_then_are_staffs(pages, student, settings, home):
    page = f"/checkout/{priced_course().slug}/"
    assert "have not been published" in pages(student).get(page).text
    settings.FIRST_BANK_DETAILS = {"bank_name": "First Bank", "account_number": "5555"}
    assert "5555" in pages(student).get(page).text
    publish_bank(account_number="6666")
    assert [bank_details().account_number, bank_details(home).account_number] == ["6666", "5555"]


@pytest.mark.parametrize(
    ("coupon", "outcome"),
    [
        ({"percent_off": 15}, "41.65"),
        ({"amount_off": Decimal(10)}, "39.00"),
        ({"scope": "courses"}, "39.20"),
        ({"scope": "passes"}, "cannot be used for this purchase"),
        ({"course": "another"}, "cannot be used for this purchase"),
        ({"amount_off": Decimal(10), "currency": "EUR"}, "cannot be used for this purchase"),
        ({"expires_at": timezone.now() - timedelta(seconds=1)}, "has expired"),
        ({"is_active": False}, "no such coupon"),
    ],
)
def test_coupons(pages, student, course, coupon, outcome):
    make_coupon(**({"course": priced_course()} if "course" in coupon else coupon))
    is_total = outcome[0].isdigit()
    page = pages(student).post(f"{PAGE}?coupon=+save+", {**FORM, "total": outcome if is_total else "39.20"})
    assert list(Payment.objects.values_list("amount", flat=True)) == ([Decimal(outcome)] if is_total else [])
    assert is_total or outcome in page.text


def test_a_rejected_payment_gives_its_use_of_a_coupon_back(pages, student, root, course):
    make_coupon(max_uses=1)
    first = submit(make_user(), course, coupon_code="SAVE")
    assert "used up" in pages(student).get(f"{PAGE}?coupon=SAVE").text
    reject_payment(first, "Not received.", actor=root)
    assert "USD 39.20" in words(pages(student).get(f"{PAGE}?coupon=SAVE"))


def test_a_total_of_zero_needs_no_transfer_and_works_once(pages, student, course):
    make_coupon(amount_off=Decimal(100))
    pages(student).post(f"{PAGE}?coupon=SAVE", {"total": "0.00"})
    assert Payment.objects.values_list("status", "amount", "method").get() == ("paid", 0, "coupon")
    assert access_to(student, course).is_entitled
    assert "already used" in pages(student).get(f"/checkout/{priced_course().slug}/?coupon=SAVE").text


def test_a_pass_is_offered_in_the_catalogue_and_opens_later_courses(pages, student, course):
    plan = make_plan(access_days=None)
    assert plan.get_absolute_url() in pages().get("/catalog/").text
    buy(student, plan)
    assert access_to(student, priced_course()).is_entitled
    assert plan.get_absolute_url() not in pages(student).get("/catalog/").text
    assert "already have a pass" in pages(student).get(plan.get_absolute_url(), follow=True).text


@pytest.mark.parametrize("days_later", [5, 31])
def test_a_limited_course_can_be_renewed(pages, student, course, time_machine, days_later):
    limited = priced_course(access_days=30)
    buy(student, limited)
    time_machine.move_to(timezone.now() + timedelta(days=days_later))
    browser = pages(student)
    assert ">Renew<" in browser.get(limited.get_absolute_url()).text
    browser.post(f"/checkout/{limited.slug}/", FORM)
    assert "Payment under review" in browser.get(limited.get_absolute_url()).text


@pytest.mark.parametrize("kind", ["image/webp", "application/pdf"])
def test_a_proof_is_for_the_payer_and_staff_alone(pages, api, student, root, course, kind):
    proof = picture() if kind == "image/webp" else SimpleUploadedFile("slip.html", b"%PDF-1.7 slip")
    pages(student).post(PAGE, {**FORM, "proof": proof})
    payment = Payment.objects.get()
    assert [pages(user).get(payment.proof_url)["Content-Type"] for user in (student, root)] == [kind, kind]
    for outsider in (make_user(), make_school().admin):
        for address in (payment.proof_url, payment.get_absolute_url(), f"{payment.get_absolute_url()}receipt.pdf"):
            assert pages(outsider).get(address).status_code == 404
    assert pages(root).get(payment.proof.url).status_code == 404
    assert [api(user).get(payment.proof_url).status_code for user in (root, make_user())] == [200, 404]
    assert pages().get(payment.proof_url).url.startswith("/sign-in")


def test_a_proof_is_stored_outside_the_transaction_and_never_left_behind(student, course, stores, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("core.audit.record", Mock(side_effect=OperationalError))
        with pytest.raises(OperationalError):
            submit(student, course, proof=picture())
    payment = submit(student, course, proof=picture())
    with pytest.raises(PaymentAlreadyPending):
        submit(student, course, proof=picture())
    assert stores.in_transaction == [False] * 3
    assert stores.kept() == [payment.proof.name]


def test_history_and_receipt_outlive_the_course(pages, student, root, course):
    reject_payment(submit(student, course), "Wrong <b>amount</b>.", actor=root)
    payment = buy(student, course, "{nb} **7**")
    delete_course(course, actor=root)
    history = pages(student).get("/account/payments/").text
    assert "Wrong &lt;b&gt;amount" in history
    assert "Receipt R-000001" in history
    text = receipt_text(pages(student), payment)
    assert all(part in text for part in ("Receipt R-000001", "Algebra", "USD 49", "{nb} **7**"))
    refund_payment(payment, actor=root)
    assert "Refunded on" in receipt_text(pages(student), payment)


def test_a_receipt_draws_other_scripts_and_marks_a_letter_that_it_cannot(pages, course):
    student = make_user("محمد प्रिया 王")
    response = pages(student).get(f"{buy(student, course).get_absolute_url()}receipt.pdf")
    page = PdfReader(io.BytesIO(response.content)).pages[0]
    fonts = " ".join(font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())
    assert "Arabic" in fonts
    text = page.extract_text()
    assert "या" in text
    assert text.count("\ufffd") == 2

"""Deciding payments, in admin and through the API."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.models import AuditEvent
from courses.access.rules import access_to
from courses.authoring.courses import delete_course
from courses.progress.recording import record_progress
from courses.progress.summaries import progress_in
from payments.models import Coupon, PassPlan, Payment
from tests.support.factories import make_member, make_user, picture
from tests.support.payments import (
    buy,
    decide,
    make_coupon,
    make_fee,
    make_plan,
    make_school,
    priced_course,
    publish_bank,
    status_of,
    submit,
)
from tests.support.spreadsheets import read_rows

QUEUE = "/staff/payments/pendingpayment/"


@pytest.fixture
def payment(student):
    return submit(student, priced_course("Algebra"), "FT-26/001")


def test_approval_enrols_audits_and_mails_once(api, root, student, payment, mailbox):
    replies = [api(root).post(f"/admin/payments/{payment.pk}/approve") for _twice in range(2)]
    assert [reply.status_code for reply in replies] == [200, 409]
    shown = replies[0].json()["payment"]
    assert (shown["status"], shown["amount"], shown["receiptNumber"]) == ("paid", "49.00", "R-000001")
    student.refresh_from_db()
    assert student.has_purchased
    assert access_to(student, payment.course).is_entitled
    assert [mail.subject for mail in mailbox.to(student.email)] == ["Payment confirmed: Algebra"]
    assert AuditEvent.objects.get(action="PAYMENT_APPROVED").actor == root


def test_rejection_needs_a_reason_which_the_payer_is_told(api, root, student, payment, mailbox):
    address = f"/admin/payments/{payment.pk}"
    assert api(root).post(f"{address}/reject", {"reason": " "}).status_code == 400
    assert api(root).post(f"{address}/reject", {"reason": "Not received."}).json()["payment"]["status"] == "rejected"
    assert "Not received." in mailbox.to(student.email)[0].body
    assert [api(root).post(f"{address}/{step}", {}).status_code for step in ("approve", "refund")] == [409, 409]


def test_a_refund_closes_the_course_and_keeps_progress(api, root, student):
    course = priced_course()
    paid = buy(student, course)
    record_progress(student, course.lessons.first(), completed=True)
    assert [api(root).post(f"/admin/payments/{paid.pk}/refund").status_code for _twice in range(2)] == [200, 409]
    assert not access_to(student, course).is_entitled
    assert progress_in(student, course).completed == 1


def test_the_api_lists_and_finds_only_what_the_caller_manages(api, root, student, payment):
    school, other = make_school(), make_school()
    fee = submit(school.student, school.due)

    def listed(user, query=""):
        return [row["id"] for row in api(user).get(f"/admin/payments{query}").json()["payments"]]

    assert listed(root) == [payment.pk, fee.pk]
    assert listed(root, "?limit=1&page=2") == listed(school.admin) == [fee.pk]
    assert listed(root, "?status=paid") == listed(other.admin) == []
    refused = [(student, payment.pk, 403), (school.admin, payment.pk, 404), (other.admin, fee.pk, 404)]
    for user, number, status in [*refused, (None, fee.pk, 401), (root, "x", 404), (root, 10**30, 404)]:
        assert api(user).post(f"/admin/payments/{number}/approve").status_code == status


def test_the_queue_is_oldest_first_with_proof_and_a_warning(pages, root, payment):
    assert "quotes this reference" not in pages(root).get(QUEUE).text
    later = submit(make_user("Later Payer"), payment.course, "ft 26001", proof=picture())
    page = pages(root).get(QUEUE).text
    assert page.index("Sam Student") < page.index("Later Payer")
    assert f'<img src="{later.proof_url}"' in page
    assert page.count("quotes this reference") == 2
    compared = pages(root).get("/staff/payments/payment/?reference_key=ft26001")
    assert compared.context["cl"].result_count == 2


def test_bulk_decisions_report_each_refusal_and_leave_no_gap_in_receipts(pages, root, payment):
    orphan, last = submit(make_user(), priced_course()), submit(make_user(), payment.course)
    delete_course(orphan.course, actor=root)
    page = decide(pages(root), "approve", payment, orphan, last).text
    assert "Payments approved: 2." in page
    assert "The course has been deleted" in page
    assert list(Payment.objects.order_by("pk").values_list("receipt_number", flat=True)) == ["R-000001", "", "R-000002"]
    assert "Give a reason" in decide(pages(root), "reject", orphan).text
    decide(pages(root), "reject", orphan, reason="Withdrawn from sale.")
    decide(pages(root), "refund", last)
    assert [status_of(row) for row in (payment, orphan, last)] == ["paid", "rejected", "refunded"]


def test_nothing_is_decided_by_a_link_or_without_the_forms_token(pages, root, payment):
    form = {"decision": "approve", "payment": payment.pk}
    assert pages(root).get("/staff/payments/payment/decide/", form).status_code == 405
    assert pages(root, enforce_csrf_checks=True).post("/staff/payments/payment/decide/", form).status_code == 403
    pages(root).post(f"/staff/payments/payment/{payment.pk}/change/", {"status": "paid"})
    assert pages(root).post(f"/staff/payments/payment/{payment.pk}/delete/", {"post": "yes"}).status_code == 403
    assert status_of(payment) == "pending"


def test_cash_is_recorded_and_paid_at_once(pages, root, student):
    course, add = priced_course(), "/staff/payments/payment/add/"
    make_coupon()
    assert "either a course or a pass" in pages(root).post(add, {"student": student.pk}).text
    form = {"student": student.pk, "course": course.pk, "coupon_code": "save"}
    assert "R-000001" in pages(root).post(add, form, follow=True).text
    assert "already enrolled" in pages(root).post(add, form).text
    paid = Payment.objects.get()
    assert (paid.method, paid.status, str(paid.amount)) == ("cash", "paid", "39.20")


def test_staff_define_coupons_plans_and_bank_details(pages, root):
    staff, coupon = pages(root), {"code": "spring", "currency": "USD", "scope": "everything", "is_active": "on"}
    add = "/staff/payments/coupon/add/"
    assert "either a percentage or an amount" in staff.post(add, coupon).text
    staff.post(add, {**coupon, "percent_off": 10})
    assert "already exists" in staff.post(add, {**coupon, "code": "Spring", "percent_off": 10}).text
    staff.post(f"/staff/payments/coupon/{Coupon.objects.get().pk}/change/", {**coupon, "percent_off": 25})
    assert Coupon.objects.values_list("code", "percent_off").get() == ("SPRING", 25)
    staff.post("/staff/payments/passplan/add/", {"name": "Year", "price": "99", "currency": "USD"})
    staff.post(f"/staff/payments/passplan/{PassPlan.objects.get(price=99).pk}/delete/", {"post": "yes"})
    account = staff.get("/staff/payments/bankaccount/").context["cl"].result_list[0]
    details = {"bank_name": "B", "account_title": "T", "account_number": "42"}
    staff.post(f"/staff/payments/bankaccount/{account.pk}/change/", details)
    assert AuditEvent.objects.get(action="BANK_DETAILS_UPDATED").after["account_number"] == "42"
    assert AuditEvent.objects.filter(action__regex="^(COUPON|PASS_PLAN)_").count() == 4


@pytest.mark.parametrize("model", ["enrollment", "accesspass"])
def test_staff_grant_and_withdraw_access(pages, root, student, model):
    staff, course, listing = pages(root), priced_course(), f"/staff/courses/{model}/"
    assert staff.post(f"{listing}add/", {"user": student.pk, "course": course.pk, "days": 10}).status_code == 302
    row = staff.get(f"{listing}?state=open").context["cl"].result_list[0]
    assert staff.get(f"{listing}{row.pk}/change/").status_code == 200
    action = {"action": "withdraw_selected", "_selected_action": row.pk}
    assert "Progress is kept" in staff.post(listing, action).text
    assert access_to(student, course).is_entitled
    staff.post(listing, {**action, "confirmed": ""})
    assert not access_to(student, course).is_entitled


def export(client, listing, file_format=0):
    response = client.post(f"{listing}export/", {"format": file_format, "resource": 0})
    header, *rows = read_rows(response.content)
    return response.content, [dict(zip(header.cells, row.cells, strict=False)) for row in rows]


@pytest.mark.parametrize("file_format", [0, 1], ids=["csv", "xlsx"])
def test_exports_keep_text_as_text(pages, root, file_format):
    student, course = make_user("=1+1"), priced_course()
    buy(student, course, "00123")
    record_progress(student, course.lessons.first(), completed=True)
    content, [row] = export(pages(root), "/staff/payments/payment/", file_format)
    assert (row["Student"], row["Reference"], float(row["Amount"]), row.get("Refunded", "")) == (
        "=1+1",
        "00123",
        49,
        "",
    )
    assert file_format or b"'=1+1" in content
    assert export(pages(root), "/staff/courses/enrollment/", file_format)[1][0]["Lessons completed"] == "1"


def test_an_institution_admin_has_its_own_fees_and_nothing_else(pages, payment):
    school, other = make_school(), make_school()
    own, foreign = submit(school.student, school.due, "SAME-1"), submit(other.student, other.due, "SAME-1")
    buy(school.student, priced_course())
    staff = pages(school.admin)
    queue = staff.get(QUEUE)
    assert list(queue.context["page_obj"]) == [own]
    assert "quotes this reference" not in queue.text
    for listing in ("/staff/payments/payment/", "/staff/payments/due/"):
        assert [row["Student"] for row in export(staff, listing)[1]] == [school.student.name]
    assert not staff.get("/staff/courses/enrollment/").context["cl"].result_list
    for hidden in (payment, foreign):
        assert decide(staff, "approve", hidden).status_code == 404
        assert staff.get(f"/staff/payments/payment/{hidden.pk}/change/").status_code == 404
    for page in (
        "payments/payment/add",
        "payments/coupon",
        "payments/passplan",
        "courses/accesspass",
        "courses/enrollment/add",
    ):
        assert staff.get(f"/staff/{page}/").status_code == 403
    for account in (publish_bank(), other.institution.bank_account):
        details = {"bank_name": "B", "account_title": "T", "account_number": "42"}
        staff.post(f"/staff/payments/bankaccount/{account.pk}/change/", details)
        account.refresh_from_db()
        assert account.account_number != "42"
    decide(staff, "approve", own)
    assert [status_of(row) for row in (own, payment, foreign)] == ["paid", "pending", "pending"]
    assert own.receipt_number == f"{school.institution.code}-000001"


def test_the_home_page_guides_an_empty_site_and_then_counts(pages, root, student):
    assert "What to do first" in pages(root).get("/staff/").text
    school = make_school()
    buy(student, priced_course(price="30"))
    buy(student, priced_course(price="12.50"))
    buy(student, priced_course(price="70", currency="EUR"))
    decide(pages(root), "refund", buy(student, priced_course(price="500")))
    buy(school.student, school.due)
    submit(student, make_plan())

    def figures(user):
        page = pages(user).get("/staff/")
        assert "What to do first" not in page.text
        assert all(pages(user).get(queue["url"]).status_code == 200 for queue in page.context["queues"])
        totals = [chart["this_month"].replace("\xa0", " ") for chart in page.context["charts"]]
        return totals, page.context["queues"][0]["count"]

    assert figures(root) == (["EUR 70", "USD 42.50", "4"], 1)
    assert figures(school.admin) == (["USD 40"], 0)


def test_lists_make_no_more_queries_as_they_grow(pages, api, root):
    school = make_school()
    lists = ["pendingpayment", "payment", "due", "batchfee", "coupon"]
    visits = [(pages(root), f"/staff/payments/{name}/") for name in lists]
    visits += [(pages(root), "/staff/"), (pages(root), "/staff/courses/enrollment/"), (api(root), "/admin/payments")]
    visits += [(pages(school.student), page) for page in ("/account/payments/", "/classes/fees/", "/dashboard/")]

    def grow_and_count(code):
        make_member(school.institution, batch=school.batch)
        make_coupon(code, course=priced_course())
        submit(school.student, make_fee(school.batch).dues.get(student=school.student))
        buy(make_user(), priced_course())
        counts = {}
        for client, address in visits:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            counts[address] = len(queries)
        return counts

    grow_and_count("WARM")
    assert grow_and_count("A") == grow_and_count("B")


def test_admin_may_frame_a_pdf_proof(pages, root, student):
    payment = submit(student, priced_course(), proof=SimpleUploadedFile("slip.pdf", b"%PDF-1.4"))
    browser = pages(root)
    for path in (QUEUE, f"/staff/payments/payment/{payment.pk}/change/"):
        page = browser.get(path)
        assert f'<iframe src="{payment.proof_url}"' in page.text
        assert re.search(r"frame-src[^;]*'self'", page["Content-Security-Policy"])
        assert re.search(r"script-src[^;]*'unsafe-eval'", page["Content-Security-Policy"])
    proof = browser.get(payment.proof_url)
    assert ("frame-ancestors 'self'" in proof["Content-Security-Policy"], proof["X-Frame-Options"]) == (
        True,
        "SAMEORIGIN",
    )

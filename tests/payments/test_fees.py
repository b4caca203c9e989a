"""Batch fees, from raising a due to settling it."""

from datetime import UTC, date, datetime

import pytest

from core.errors import Forbidden
from institutions.models import Guardianship, WardEnrollment
from institutions.seats import leave_seat
from payments.checkout import Transfer, submit_payment
from payments.models import BatchFee, Due, Payment
from payments.tasks import raise_dues
from tests.support.factories import make_batch, make_institution, make_member, make_user, picture
from tests.support.payments import buy, decide, make_coupon, make_fee, make_school, status_of, submit, words

DUES = "/staff/payments/due/"
FORM = {"payer_name": "A Payer", "reference": "TRX-1", "total": "40.00"}


@pytest.fixture
def school(db):
    return make_school()


def act(client, action, due, **fields):
    return client.post(DUES, {"action": action, "_selected_action": due.pk, "confirmed": "", **fields}, follow=True)


@pytest.mark.parametrize(
    ("fee", "due_days"),
    [
        ({"first_due_on": date(2027, 1, 31)}, ["2027-01-31", "2027-02-28", "2027-03-31"]),
        ({"first_due_on": date(2026, 9, 20)}, ["2027-01-20", "2027-02-20", "2027-03-20"]),
        ({"first_due_on": date(2027, 1, 5)}, ["2027-01-10", "2027-02-05", "2027-03-05"]),
        ({"first_due_on": date(2027, 2, 5), "ends_on": date(2027, 3, 4)}, ["2027-02-05"]),
        ({"first_due_on": date(2027, 2, 20), "schedule": "once"}, ["2027-02-20"]),
        ({"first_due_on": date(2027, 6, 1), "schedule": "once"}, []),
        ({"first_due_on": date(2027, 1, 20), "is_active": False}, []),
    ],
)
def test_each_due_is_raised_once(db, time_machine, fee, due_days):
    time_machine.move_to(datetime(2027, 1, 10, tzinfo=UTC))
    batch = make_batch(make_institution())
    make_member(batch.institution, batch=batch)
    make_fee(batch, **fee)
    for month, day in [(1, 11), (2, 1), (2, 2), (3, 1), (3, 31)]:
        time_machine.move_to(datetime(2027, month, day, tzinfo=UTC))
        raise_dues()
    assert [str(due.due_on) for due in Due.objects.order_by("due_on")] == due_days


def test_beat_runs_the_task(settings):
    assert raise_dues.name in [entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()]


def test_the_month_turns_in_the_institutions_zone_and_bills_those_seated(root, time_machine):
    time_machine.move_to(datetime(2027, 1, 10, tzinfo=UTC))
    ahead, behind = make_school(time_zone="Pacific/Auckland"), make_school(time_zone="America/Lima")
    leave_seat(ahead.batch, ahead.student, actor=root)
    joiner = make_member(ahead.institution, batch=ahead.batch)
    time_machine.move_to(datetime(2027, 1, 31, 20, tzinfo=UTC))
    raise_dues()
    assert [due.student for due in Due.objects.filter(period="2027-02")] == [joiner]
    assert behind.fee.dues.count() == 1


def test_a_student_pays_the_institution_whose_admin_approves(pages, school):
    browser, checkout = pages(school.student), school.due.get_absolute_url()
    assert all(checkout in browser.get(page).text for page in ("/dashboard/", "/classes/fees/"))
    assert browser.get("/classes/fees/").text.count('href="/classes/fees/" aria-current') == 1
    make_coupon()
    page = words(browser.get(f"{checkout}?coupon=SAVE"))
    assert "7700 1122" in page
    assert "Transfer USD 40 " in page
    browser.post(checkout, FORM)
    assert "Under review" in browser.get("/classes/fees/").text
    decide(pages(school.admin), "approve", payment := Payment.objects.get())
    assert status_of(school.due) == "paid"
    assert checkout not in browser.get("/dashboard/").text
    assert "already been paid" in browser.post(checkout, FORM, follow=True).text
    school.student.refresh_from_db()
    assert not school.student.has_purchased
    decide(pages(school.admin), "refund", payment)
    assert status_of(school.due) == "unpaid"


def test_a_guardian_pays_for_their_ward_and_nobody_else_can(pages, school, mailbox):
    guardian, checkout = make_user(), school.due.get_absolute_url()
    assert pages(guardian).post(checkout, FORM).status_code == 404
    link = Guardianship.objects.create(institution=school.institution, guardian=guardian, ward=school.student)
    WardEnrollment.objects.create(institution=school.institution, student=school.student, guardianship=link)
    assert pages(guardian).post(checkout, {**FORM, "proof": picture()}, follow=True).status_code == 200
    payment = Payment.objects.get(payer=guardian, student=school.student)
    seen = [pages(user).get(payment.proof_url).status_code for user in (guardian, school.admin, school.student)]
    assert seen == [200, 200, 404]
    decide(pages(school.admin), "approve", payment)
    (mail,) = mailbox.to(guardian.email)
    assert (page := f"/family/{school.student.uuid}/fees/") in mail.body
    assert payment.get_absolute_url() in pages(guardian).get(page).text

    school.student.email = None
    school.student.save()
    own = buy(school.student, make_fee(school.batch).dues.get())
    assert len(mailbox.to(guardian.email)) == 2
    assert pages(guardian).get(own.get_absolute_url()).status_code == 200


def test_a_guardian_named_by_one_school_neither_sees_nor_pays_another_s_fee(pages, school):
    guardian, elsewhere = make_user(), make_institution()
    link = Guardianship.objects.create(institution=elsewhere, guardian=guardian, ward=school.student)
    WardEnrollment.objects.create(institution=elsewhere, student=school.student, guardianship=link)
    assert pages(guardian).get(school.due.get_absolute_url()).status_code == 404
    with pytest.raises(Forbidden):
        submit_payment(school.due, Transfer("A Payer", reference="TRX-1"), actor=guardian)
    assert pages(guardian).get(buy(school.student, school.due).get_absolute_url()).status_code == 404


def test_staff_see_who_owes_and_waive_or_take_cash(pages, school):
    staff, exam = pages(school.admin), make_fee(school.batch, name="Exam", schedule="once").dues.get()
    assert "USD 80</span> unpaid in this list, by 1 student" in words(staff.get(DUES))
    assert staff.get(DUES, {"fee__id__exact": school.fee.pk}).context["cl"].result_count == 1
    assert "required" in act(staff, "waive", exam).text
    act(pages(make_school().admin), "waive", exam, reason="Not mine.")
    assert status_of(exam) == "unpaid"
    act(staff, "waive", exam, reason="Scholarship.")
    act(staff, "take_cash", school.due)
    assert [status_of(exam), status_of(school.due)] == ["waived", "paid"]
    assert "already been paid or waived" in act(staff, "take_cash", exam).text
    raise_dues()
    assert school.student.dues.count() == 2


def test_a_due_under_review_is_not_waived_nor_its_fee_deleted(pages, school):
    submit(school.student, school.due)
    assert "under review" in act(pages(school.admin), "waive", school.due, reason="Scholarship.").text
    page = pages(school.admin).post(f"/staff/payments/batchfee/{school.fee.pk}/delete/", {"post": "yes"}, follow=True)
    assert "Make it inactive instead" in page.text
    assert status_of(school.due) == "unpaid"


def test_an_admin_sets_fees_for_their_own_batches_only(pages, school):
    form = {"name": "Books", "amount": "15", "currency": "USD", "schedule": "once", "is_active": "on"}
    for batch in (make_school().batch, school.batch):
        pages(school.admin).post(
            "/staff/payments/batchfee/add/", {**form, "batch": batch.pk, "first_due_on": "2020-01-01"}
        )
    fee = BatchFee.objects.get(name="Books")
    assert [(due.student, due.amount) for due in fee.dues.all()] == [(school.student, 15)]
    pages(school.admin).post(f"/staff/payments/batchfee/{fee.pk}/delete/", {"post": "yes"})
    assert list(school.student.dues.all()) == [school.due]

from decimal import Decimal

from payments import review
from tests.contracts.school.replies import MISSING, column, data, refusal
from tests.support.payments import buy, make_fee, priced_course, submit

PATH = "/api/payments"


def test_lists_and_totals(api, root, school, outside):
    make_fee(school.batch, amount=Decimal("40.50"))
    make_fee(outside.batch, amount=Decimal("40.50"))
    review.reject_payment(submit(school.asha, school.asha.dues.get(), "WRONG"), "Not found", actor=school.admin)
    paid = buy(school.asha, school.asha.dues.get(), "RIGHT")
    submit(school.ben, school.ben.dues.get(), "WAITING")
    buy(outside.student, outside.student.dues.get(), "FOREIGN")
    course = buy(school.asha, priced_course(), "COURSE")

    for user, path, query, references in [
        (school.admin, "", {}, ["WAITING", "RIGHT", "WRONG"]),
        (school.admin, "", {"status": "FAILED"}, ["WRONG"]),
        (school.admin, "", {"studentId": school.ben.uuid}, ["WAITING"]),
        (school.admin, "", {"batchId": school.morning.pk}, []),
        (school.admin, "", {"toDate": "2026-03-24"}, []),
        (school.admin, f"/batch/{school.batch.pk}", {"status": "PENDING"}, ["WAITING"]),
        (school.admin, f"/student/{school.asha.uuid}", {}, ["RIGHT", "WRONG"]),
        (school.asha, "/me", {}, ["COURSE", "RIGHT", "WRONG"]),
        (root, "", {"status": "SUCCESS"}, ["COURSE", "FOREIGN", "RIGHT"]),
        (root, "", {"organizationId": outside.institution.pk}, ["FOREIGN"]),
    ]:
        assert column(api(user), PATH + path, "reference", **query) == references, (path, query)

    admin = api(school.admin)
    one = data(admin.get(f"{PATH}/{paid.uuid}"))
    assert (one["status"], one["amount"], one["batch"]["batchName"]) == ("SUCCESS", 40.5, "Evening")
    assert refusal(admin.get(f"{PATH}/{course.uuid}")) == refusal(api(school.ben).get(f"{PATH}/{paid.uuid}")) == MISSING
    totals = {"total": 3, "byStatus": {"PENDING": 1, "SUCCESS": 1, "FAILED": 1}, "collected": {"USD": 40.5}}
    assert data(admin.get(f"{PATH}/stats")) == totals

    review.refund_payment(paid, "Left", actor=school.admin)
    one = data(admin.get(f"{PATH}/{paid.uuid}"))
    assert (one["status"], bool(one["refundedAt"])) == ("FAILED", True)
    assert data(admin.get(f"{PATH}/stats"))["collected"] == {}

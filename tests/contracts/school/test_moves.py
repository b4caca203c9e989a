import pytest

from tests.contracts.school.replies import BAD_CHANGE, EXISTS, MISSING, column, data, refusal

PATH = "/api/batch-requests"


def ask(client, source, target):
    return client.post(PATH, {"currentBatchId": str(source.pk), "requestedBatchId": str(target.pk), "reason": "Work"})


@pytest.fixture
def review(api, school):
    made = data(ask(api(school.asha), school.batch, school.morning), 201, "Batch change request submitted")
    assert (made["status"], made["reason"], made["requestedBatch"]["batchName"]) == ("PENDING", "Work", "Morning")
    return lambda user, reviewer, decision: api(user).post(
        f"{PATH}/{made['_id']}/{reviewer}-review", {"decision": decision}
    )


def batches_of(api, student):
    return column(api(student), "/api/batches/my", "batchName")


def test_both_teachers_approve(api, school, review):
    half = data(review(school.teacher, "teacher", "APPROVED"), message="Request approved")
    assert (half["status"], half["currentTeacherApproved"], batches_of(api, school.asha)) == (
        "PENDING",
        True,
        ["Evening"],
    )
    assert data(review(school.colleague, "teacher", "APPROVED"))["status"] == "APPROVED"
    assert batches_of(api, school.asha) == ["Morning"]
    assert refusal(review(school.admin, "admin", "REJECTED")) == BAD_CHANGE


@pytest.mark.parametrize(
    ("reviewer", "decision", "message", "batch"),
    [
        ("admin", "APPROVED", "Request approved by admin", "Morning"),
        ("admin", "REJECTED", "Request rejected by admin", "Evening"),
        ("teacher", "REJECTED", "Request rejected", "Evening"),
    ],
)
def test_one_answer_that_ends_it(api, school, review, reviewer, decision, message, batch):
    assert data(review(getattr(school, reviewer), reviewer, decision), message=message)["status"] == decision
    assert batches_of(api, school.asha) == [batch]


def test_requests_that_make_no_sense(api, school, outside, review):
    assert refusal(ask(api(school.asha), school.batch, school.morning)) == EXISTS
    assert refusal(ask(api(school.ben), school.batch, school.batch)) == BAD_CHANGE
    assert refusal(ask(api(school.ben), school.morning, school.batch)) == BAD_CHANGE
    assert refusal(ask(api(school.ben), school.batch, outside.batch)) == MISSING


def test_lists(api, school, outside, review):
    review(school.admin, "admin", "REJECTED")
    ask(api(school.ben), school.batch, school.morning)
    for user, path, query, names in [
        (school.asha, "/my", {}, ["Asha"]),
        (school.colleague, "/teacher", {}, ["Ben", "Asha"]),
        (outside.teacher, "/teacher", {}, []),
        (school.admin, "", {"status": "PENDING"}, ["Ben"]),
        (school.admin, "", {"studentId": school.asha.uuid}, ["Asha"]),
        (school.admin, "", {"batchId": school.morning.pk, "limit": 1}, ["Ben"]),
        (school.admin, "", {"batchId": outside.batch.pk}, []),
        (outside.admin, "", {}, []),
    ]:
        assert column(api(user), PATH + path, "studentName", **query) == names, (path, query)
    data(api(school.asha).get(f"{PATH}/my"), message="Your batch change requests")
    data(api(school.teacher).get(f"{PATH}/teacher"), message="Batch change requests for your batches")
    data(api(school.admin).get(PATH), message="All batch change requests")


def test_reassigning(api, school):
    body = {"studentId": str(school.ben.uuid), "fromBatchId": str(school.batch.pk), "toBatchId": str(school.morning.pk)}
    seat = data(api(school.admin).post(f"{PATH}/admin-reassign", body), message="Student reassigned to new batch")
    assert (seat["batch"], batches_of(api, school.ben)) == (body["toBatchId"], ["Morning"])
    assert refusal(api(school.admin).post(f"{PATH}/admin-reassign", body)) == BAD_CHANGE

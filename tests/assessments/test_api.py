from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.models import Submission
from courses.access.enrollment import enroll
from tests.support.assessments import make_assignment, make_quiz, mark
from tests.support.factories import make_user


def data(reply, status=200):
    assert reply.status_code == status, reply.text
    return reply.json()["data"]


def refusal(reply):
    return reply.status_code, reply.json()["code"]


def test_taking_a_quiz(api, student, course, lesson):
    make_quiz(lesson, attempt_limit=1, minutes=5, pass_mark=40)
    make_quiz(course.lessons.last(), is_published=False)
    app = api(student)
    (listed,) = data(app.get("/api/v1/quizzes", {"course": course.slug}))
    assert (listed["lesson_id"], listed["status"]) == (str(lesson.pk), "not_started")
    quiz = f"/api/v1/quizzes/{listed['id']}"
    started = app.post(f"{quiz}/attempts")
    assert not any(secret in started.text for secret in ("Aurum", "0.005", "coast", "right"))
    assert 290 < data(started, 201)["seconds_left"] <= 300
    attempt = f"/api/v1/quizzes/attempts/{data(started, 201)['id']}"
    for answer in ({"number": 1, "chosen": [1]}, {"number": 4, "typed": "AU"}):
        data(app.put(f"{attempt}/answers", {"answers": [answer]}))
    for bad in ({"number": 6}, {"number": 1, "typed": "Lima"}, {"number": 4, "chosen": [0]}):
        reply = app.put(f"{attempt}/answers", {"answers": [{"number": 3, "chosen": [0]}, bad]})
        assert refusal(reply) == (422, "VALIDATION_ERROR")
    result = data(app.post(f"{attempt}/submit"))
    assert (result["score"], result["percent"], result["is_passed"]) == (2, 40, True)
    assert result["questions"][0]["key"]["explanation"] == "It lies on the coast."
    assert data(app.post(f"{attempt}/submit")) == result
    assert refusal(app.put(f"{attempt}/answers", {"answers": []})) == (409, "ATTEMPT_CLOSED")
    assert refusal(app.post(f"{quiz}/attempts")) == (409, "ALREADY_PASSED")
    assert data(app.get(quiz))["best_percent"] == 40


def test_handing_in(api, pages, student, teacher, course, lesson):
    make_assignment(lesson, allows_resubmission=False)
    app = api(student)
    (listed,) = data(app.get("/api/v1/assignments", {"course": course.slug, "lesson_id": lesson.pk}))
    address = f"/api/v1/assignments/{listed['id']}"
    assert refusal(app.post(f"{address}/submissions", {})) == (422, "VALIDATION_ERROR")
    assert data(app.post(f"{address}/submissions", {"text": "Draft"}), 201)["status"] == "waiting"
    sent = data(app.upload(f"{address}/submissions", {"file": SimpleUploadedFile("a.pdf", b"x" * 6 * 2**20)}), 201)
    assert len(app.get(sent["file"]["url"]).getvalue()) == 6 * 2**20
    mark(pages(teacher), Submission.objects.waiting().get(), 9, feedback="Fine")
    found = data(app.get(address))
    assert (found["status"], found["can_submit"], found["submissions"][1]["feedback"]) == ("passed", False, "Fine")
    assert refusal(app.post(f"{address}/submissions", {"text": "More"})) == (409, "RESUBMISSION_CLOSED")


def test_who_may_call_what(api, student, course, lesson):
    quiz, assignment = f"/api/v1/quizzes/{make_quiz(lesson).pk}", f"/api/v1/assignments/{make_assignment(lesson).pk}"
    attempt = f"/api/v1/quizzes/attempts/{data(api(student).post(f'{quiz}/attempts'), 201)['id']}"
    enroll(classmate := make_user(), course)
    clients = [api(), api(make_user()), api(classmate)]
    for method, path, statuses in [
        ("GET", quiz, [401, 403, 200]),
        ("POST", f"{quiz}/attempts", [401, 403, 201]),
        ("GET", attempt, [401, 404, 404]),
        ("PUT", f"{attempt}/answers", [401, 404, 404]),
        ("POST", f"{attempt}/submit", [401, 404, 404]),
        ("GET", assignment, [401, 403, 200]),
        ("POST", f"{assignment}/submissions", [401, 403, 201]),
    ]:
        assert [each.send(method, path, {"answers": [], "text": "a"}).status_code for each in clients] == statuses, path
    assert data(clients[1].get("/api/v1/quizzes", {"course": course.slug})) == []

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import User
from core.models import HandledRequest
from courses.access.enrollment import enroll
from courses.models import LessonQuestion
from lms.api.reference import openapi_schema
from tests.support.assessments import make_assignment
from tests.support.factories import PASSWORD, make_course, make_user

KEY = {"Idempotency-Key": "3f1c"}


@pytest.fixture
def lesson(student):
    enroll(student, course := make_course())
    return course.lessons.first()


@pytest.fixture
def ask(api, student, lesson):
    return lambda text="Why?", user=student, headers=KEY: api(user).post(
        f"/api/v1/lessons/{lesson.pk}/questions", {"text": text}, headers=headers
    )


def test_a_write_with_a_key_is_carried_out_once(ask):
    first, second = ask(), ask()
    assert (second.status_code, second.json()) == (201, first.json())
    assert (first.get("Idempotent-Replayed"), second["Idempotent-Replayed"]) == (None, "true")
    assert LessonQuestion.objects.count() == 1
    ask("Why not?", headers={"Idempotency-Key": "other"})
    ask("Why so?", headers={})
    assert LessonQuestion.objects.count() == 3


def test_a_key_belongs_to_one_request_of_one_person(ask, lesson):
    ask()
    refusal = ask("How?")
    assert (refusal.status_code, refusal.json()["code"]) == (422, "IDEMPOTENCY_KEY_REUSED")
    enroll(classmate := make_user(), lesson.course)
    ask(user=classmate)
    assert LessonQuestion.objects.count() == 2


def test_a_refused_request_does_not_use_its_key_up(ask):
    assert ask("").status_code == 422
    assert ask().status_code == 201


@pytest.mark.parametrize("key", ["", "k" * 256, "clé"])
def test_a_bad_key_is_named(ask, key):
    assert "Idempotency-Key" in ask(headers={"Idempotency-Key": key}).json()["errors"]
    assert not LessonQuestion.objects.exists()


def test_a_request_without_a_result_yet_is_not_run_again(ask, settings):
    settings.DATABASE_LOCK_SECONDS = 0
    ask()
    HandledRequest.objects.update(response="")
    refusal = ask()
    assert (refusal.status_code, refusal.json()["code"], refusal["Retry-After"]) == (409, "IDEMPOTENCY_KEY_IN_USE", "5")


def test_an_upload_is_compared_by_its_content(api, student, lesson):
    def send(content):
        address = f"/api/v1/assignments/{assignment.pk}/submissions"
        return api(student).upload(address, {"file": SimpleUploadedFile("essay.txt", content)}, headers=KEY)

    assignment = make_assignment(lesson)
    assert [send(content).status_code for content in (b"one", b"one", b"two")] == [201, 201, 422]
    assert assignment.submissions.get().file.read() == b"one"


def test_registering_is_repeated_only_for_the_same_caller(api):
    def register(email):
        body = {"name": "Amina", "email": email, "password": PASSWORD, "password_confirmation": PASSWORD}
        return api().post("/api/v1/auth/register", body, headers=KEY)

    first = register("amina@example.org")
    assert (first.status_code, register("amina@example.org").json()) == (201, first.json())
    assert first.json()["data"]["token"] not in HandledRequest.objects.get().response
    assert register("bilal@example.org").status_code == 201
    assert User.objects.count() == 2


def test_the_schema_offers_the_key_on_every_versioned_write_and_nowhere_else():
    for path, methods in openapi_schema()["paths"].items():
        for method, operation in methods.items():
            names = [parameter["name"] for parameter in operation.get("parameters", [])]
            assert ("Idempotency-Key" in names) == (path.startswith("/api/v1/") and method != "get"), (method, path)

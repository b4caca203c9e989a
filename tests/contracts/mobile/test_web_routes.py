from decimal import Decimal
from uuid import uuid4

import pytest

from accounts.authentication import sign_ins
from courses.models import Lesson, LessonProgress
from institutions.models import MemberRole
from tests.contracts.mobile.replies import code, data, refused_fields
from tests.support.api import token_for
from tests.support.factories import make_course, make_institution, make_member

CSRF = "c" * 32


@pytest.fixture
def course(db):
    return make_course(price=Decimal(5), lessons=[{"is_free": True}, {}])


@pytest.fixture
def progress(course):
    return f"/learn/lessons/{course.lessons.first().pk}/progress"


@pytest.fixture
def page(api):
    def signed_in(user):
        client = api(enforce_csrf_checks=True)
        client.force_login(user)
        client.cookies["csrftoken"] = CSRF
        return client

    return signed_in


def test_a_page_sign_in_needs_its_csrf_token(page, student, progress):
    client, body = page(student), {"is_completed": True, "watched_seconds": 120}
    for headers in ({}, {"X-CSRFToken": "d" * 32}, {"X-CSRFToken": CSRF, "Origin": "https://other.example.org"}):
        assert code(client.post(progress, body, headers=headers)) == (403, "FORBIDDEN")
    assert not LessonProgress.objects.exists()
    assert client.post(progress, body, headers={"X-CSRFToken": CSRF}).json() == {
        "status": "success",
        "is_completed": True,
    }
    sign_ins.end_all(student)
    assert client.post(progress, body, headers={"X-CSRFToken": CSRF}).status_code == 401


def test_any_access_token_works_without_csrf(api, page, student, root, progress):
    assert api(student, enforce_csrf_checks=True).post(progress, {}).json()["is_completed"] is False
    both = page(root)
    both.cookies["access_token"] = token_for(student)
    assert both.post(progress, {}).status_code == 200
    assert LessonProgress.objects.get().user == student


def test_a_page_sign_in_opens_no_other_route(page, student):
    assert page(student).get("/api/v1/auth/me", headers={"X-CSRFToken": CSRF}).status_code == 401


def test_web_progress_obeys_the_access_rule(api, student, course, progress):
    forged = api()
    forged.cookies["sessionid"] = "forged"
    assert code(api().post(progress, {})) == code(forged.post(progress, {})) == (401, "UNAUTHENTICATED")
    assert code(api(student).post(f"/learn/lessons/{course.lessons.last().pk}/progress", {})) == (403, "NOT_ENROLLED")


def test_modules(page, root, course):
    admin, body = page(root), {"course_id": str(course.pk), "title": "Colour"}
    admin.defaults["HTTP_X_CSRFTOKEN"] = CSRF
    made = data(admin.post("/admin/modules", body), 201)
    assert made == {"id": made["id"], **body, "description": None, "order_index": 1}
    path = f"/admin/modules/{made['id']}"
    assert admin.put(path, {**body, "title": "Colours"}).json() == {"data": {**made, "title": "Colours"}}
    assert refused_fields(admin.put(path, {"course_id": str(make_course().pk)})) == ["course_id"]
    assert refused_fields(admin.post("/admin/modules", {})) == ["title", "course_id"]
    assert admin.post("/admin/modules", {**body, "course_id": str(uuid4())}).status_code == 404
    gone = admin.delete(path)
    assert (gone.status_code, gone.content, admin.delete(path).status_code) == (204, b"", 404)


def test_lessons(api, root, course):
    admin = api(root)
    body = {
        "module_id": str(course.modules.get().pk),
        "title": "Prisms",
        "content_type": "video",
        "article_content": "Notes",
        "video_url": "https://example.org/prisms.mp4",
        "duration_seconds": 600,
        "is_preview": True,
    }
    made = data(admin.post("/admin/lessons", body), 201)
    assert made.items() >= {**body, "order_index": 2}.items()
    path = f"/admin/lessons/{made['id']}"
    other = data(admin.post("/admin/modules", {"course_id": str(course.pk), "title": "Colour"}), 201)["id"]
    assert data(admin.put(path, {"module_id": other})) == {**made, "module_id": other, "order_index": 0}
    assert admin.put(path, {"module_id": str(make_course(lessons=0).modules.get().pk)}).status_code == 404
    for name, value in [("content_type", "quiz"), ("duration_seconds", -1), ("video_url", "javascript:alert(1)")]:
        assert refused_fields(admin.put(path, {name: value})) == [name]
    assert admin.delete(path).status_code == 204
    assert not Lesson.objects.filter(pk=made["id"]).exists()


def test_ending_a_preview_locks_a_free_lesson_too(api, root, student, course, progress):
    assert (
        data(api(root).put(f"/admin/lessons/{course.lessons.first().pk}", {"is_preview": False}))["is_preview"] is False
    )
    assert api(student).post(progress, {}).status_code == 403


def test_only_platform_admins_author(api, student, course):
    clients = [api(), api(student), api(make_member(make_institution(), MemberRole.ADMIN))]
    for kind in ("modules", "lessons"):
        one = f"/admin/{kind}/{getattr(course, kind).first().pk}"
        for method, path in [("POST", f"/admin/{kind}"), ("PUT", one), ("DELETE", one)]:
            assert [client.send(method, path, {}).status_code for client in clients] == [401, 403, 403]

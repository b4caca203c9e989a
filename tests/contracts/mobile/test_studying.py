from datetime import timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.utils import timezone

from courses.access.enrollment import enroll, grant_course
from courses.models import Enrollment
from courses.progress.recording import record_progress
from tests.contracts.mobile.replies import V1, code, data, refused_fields
from tests.support.factories import make_course, make_user

VIDEO = {"type": "video", "video_url": "https://example.org/rays.mp4", "content": "", "duration": 900}


@pytest.fixture
def course(db):
    return make_course(slug="optics", price=Decimal(40), access_days=30, lessons=[VIDEO, {"is_preview": True}, {}])


@pytest.fixture
def buyer(api, student, course, root):
    grant_course(student, course, actor=root)
    return api(student)


def read(client, lesson, slug="optics"):
    return client.get(f"{V1}/courses/{slug}/lessons/{lesson.pk}")


def report(client, lesson, **body):
    return client.post(f"{V1}/lessons/{lesson.pk}/progress", body)


def test_enrolling_in_a_free_course(api, student, course):
    client, free = api(student), make_course()

    def join(course_id):
        return client.post(f"{V1}/enrollments/free", {"course_id": str(course_id)})

    enrollment, row = data(join(free.pk), 201)["enrollment"], Enrollment.objects.get()
    assert enrollment == {
        "id": str(row.pk),
        "course": {"id": str(free.pk), "title": free.title, "thumbnail": None, "slug": free.slug},
        "status": "active",
        "progress_percent": "0.00",
        "enrolled_at": f"{row.created_at:%Y-%m-%dT%H:%M:%SZ}",
        "expires_at": None,
    }
    assert code(join(free.pk)) == (409, "ALREADY_ENROLLED")
    assert refused_fields(join(course.pk)) == refused_fields(join(free.slug)) == ["course_id"]
    assert code(join(make_course(is_published=False).pk)) == (404, "COURSE_NOT_PUBLISHED")
    assert code(join(uuid4())) == (404, "NOT_FOUND")
    assert data(client.get(f"{V1}/enrollments")) == [enrollment]


def test_enrolments_are_paged_and_private(api, buyer, student):
    enroll(student, make_course())
    reply = buyer.get(f"{V1}/enrollments?per_page=1&page=2")
    (row,) = data(reply)
    assert (row["course"]["slug"], reply.json()["meta"]["pagination"]["total"]) == ("optics", 2)
    assert row["expires_at"] > row["enrolled_at"]
    assert data(api(make_user()).get(f"{V1}/enrollments")) == []


def test_a_lesson_and_its_progress(buyer, course):
    lesson = course.lessons.first()
    untouched = {"watched_seconds": 0, "last_position_seconds": 0, "completed": False, "watch_count": 0}
    assert data(read(buyer, lesson)) == {
        "id": str(lesson.pk),
        "title": "Lesson 1",
        "description": None,
        "content_type": "video",
        "duration_seconds": 900,
        "is_preview": False,
        "bunny_embed_url": None,
        "video_url": VIDEO["video_url"],
        "article_content": None,
        "progress": untouched,
        "module": {"id": str(lesson.module_id), "title": "First module", "order_index": 0},
    }
    first = report(buyer, lesson, watched_seconds=500, last_position_seconds=495, duration_seconds=5, started=True)
    assert data(first) == {"is_completed": False, "progress_percent": "0.00"}
    report(buyer, lesson, watched_seconds=20, last_position_seconds=10, is_completed=True, started=True)
    last = report(buyer, lesson, is_completed=False, watched_seconds=None)
    assert data(last) == {"is_completed": True, "progress_percent": "33.33"}
    shown = data(read(buyer, lesson))
    assert shown["progress"] == {
        "watched_seconds": 500,
        "last_position_seconds": 10,
        "completed": True,
        "watch_count": 2,
    }
    assert shown["duration_seconds"] == 900
    assert refused_fields(report(buyer, lesson, watched_seconds=-1, started="yes")) == ["watched_seconds", "started"]


def test_each_lock_has_its_code(api, buyer, course):
    paid, preview, _ = course.lessons.all()
    outsider = api(make_user())
    assert code(read(api(), preview)) == (401, "UNAUTHENTICATED")
    assert data(read(outsider, preview))["article_content"] == "Text of lesson 2."
    assert code(read(outsider, paid)) == code(report(outsider, paid)) == (403, "NOT_ENROLLED")
    assert code(read(buyer, paid, make_course().slug)) == (404, "LESSON_NOT_IN_COURSE")
    draft = make_course(slug="draft", is_published=False).lessons.first()
    assert code(read(buyer, draft, "draft")) == code(report(buyer, draft)) == (404, "COURSE_NOT_PUBLISHED")
    Enrollment.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert code(read(buyer, paid)) == code(report(buyer, paid)) == (403, "ENROLLMENT_EXPIRED")
    assert data(buyer.get(f"{V1}/enrollments")) == []


def test_an_empty_dashboard(api, student):
    stats = {"active_courses": 0, "completed_lessons": 0, "completion_rate": 0, "learning_hours": 0}
    lists = {"enrollments": [], "recent_progress": [], "pending_payments": []}
    assert data(api(student).get(f"{V1}/dashboard")) == {"stats": stats, **lists}


def test_the_dashboard_counts_my_own_work(buyer, student, course, root):
    enroll(student, other := make_course(lessons=5))
    record_progress(root, course.lessons.last(), completed=True, watched_seconds=9000)
    for lesson in other.lessons.all():
        record_progress(student, lesson, watched_seconds=720)
    report(buyer, course.lessons.first(), watched_seconds=900, is_completed=True)
    board = data(buyer.get(f"{V1}/dashboard"))
    assert board["stats"] == {"active_courses": 2, "completed_lessons": 1, "completion_rate": 13, "learning_hours": 1.3}
    assert [row["progress_percent"] for row in board["enrollments"]] == ["0.00", "33.33"]
    recent = [(row["course"]["slug"], row["lesson"]["title"], row["completed"]) for row in board["recent_progress"]]
    assert recent == [("optics", "Lesson 1", True), *((other.slug, f"Lesson {n}", False) for n in (5, 4, 3, 2))]

from datetime import timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.utils import timezone

from courses.access.assignments import assign_course, unassign_course
from courses.access.enrollment import enroll, grant_course
from courses.authoring import content, courses
from courses.authoring.files import attach_file
from courses.models import AccessPass, LessonProgress
from institutions.models import MemberRole, Plan
from tests.support.factories import make_batch, make_course, make_institution, make_member, make_user, picture


@pytest.fixture
def course(db):
    lessons = [{"is_free": True, "duration": 150}, {"is_preview": True}, {}]
    return make_course("Optics", slug="optics", price=Decimal(40), description="Light", lessons=lessons)


@pytest.fixture
def ids(course):
    return [str(pk) for pk in course.lessons.values_list("pk", flat=True)]


@pytest.fixture
def buyer(api, student, course, root):
    grant_course(student, course, actor=root)
    return api(student)


def data(reply, status=200):
    assert reply.status_code == status, reply.content
    return reply.json()["data"]


def refusal(reply):
    return reply.status_code, reply.json()["error"]["message"]


def writes(client, lesson_id, slug="optics"):
    return [
        client.post(f"/courses/{slug}/lessons/{lesson_id}/progress", {"completed": True}),
        client.put(f"/user/lessons/{lesson_id}/progress", {"courseId": slug, "watchedSeconds": 5}),
        client.post(f"/user/lessons/{lesson_id}/complete", {"courseId": slug}),
    ]


def test_who_may_open_a_lesson(api, ids, student):
    free, preview, paid = (f"/courses/optics/lessons/{pk}" for pk in ids)
    assert data(api().get(free))["progress"] is None
    assert data(api(student).get(preview))["progress"] == {"completed": False, "watchedSeconds": 0}
    assert refusal(api().get(paid)) == (401, "Not authenticated")
    assert refusal(api(student).get(paid)) == (403, "Subscription required")
    assert api(make_member(make_institution(plan=Plan.CATALOGUE))).get(paid).status_code == 200
    assert api(make_member(make_institution(plan=Plan.ASSIGNED))).get(paid).status_code == 403


def test_a_lesson_with_its_curriculum_and_neighbours(buyer, course, ids, root):
    first = course.modules.get()
    second = content.create_module(course, {"title": "Second module"}, actor=root)
    last = content.create_lesson(second, {"title": "Last"}, actor=root)
    buyer.post(f"/courses/optics/lessons/{ids[0]}/progress", {"completed": True, "watchedSeconds": 9})
    player = data(buyer.get(f"/courses/optics/lessons/{ids[0]}"))
    assert player["lesson"] == {
        "id": ids[0],
        "title": "Lesson 1",
        "type": "article",
        "videoUrl": None,
        "articleContent": "Text of lesson 1.",
        "content": "Text of lesson 1.",
        "duration": 150,
        "videoDurationMinutes": 3,
        "isFree": True,
        "isPreview": False,
        "notes": None,
        "resources": None,
        "courseId": "optics",
        "moduleId": str(first.pk),
    }
    assert player["course"] == {"id": "optics", "title": "Optics", "slug": "optics"}
    assert player["module"] == {"id": str(first.pk), "title": "First module", "order": 1}
    assert player["progress"] == {"completed": True, "watchedSeconds": 9}
    done = [[lesson["completed"] for lesson in module["lessons"]] for module in player["curriculum"]]
    assert done == [[True, False, False], [False]]
    assert player["navigation"]["previousLesson"] is None
    assert data(buyer.get(f"/courses/optics/lessons/{last.pk}"))["navigation"] == {
        "previousLesson": {"id": ids[2], "title": "Lesson 3", "moduleId": str(first.pk)},
        "nextLesson": None,
        "currentModule": {"id": str(second.pk), "title": "Second module"},
    }


def test_links_to_course_files_are_absolute(api, course, root):
    lesson = course.lessons.first()
    url = attach_file(course, lesson, picture(), actor=root).url
    text = '![Ray]({0}) <img src="{0}"> https://example.org{1} and /learn/files/ alone'
    values = {
        "content": text.format(url, url),
        "video_url": url,
        "notes": url,
        "resources": [{"title": "Ray", "url": url}],
    }
    content.update_lesson(lesson, values, actor=root)
    shown, whole = data(api().get(f"/courses/optics/lessons/{lesson.pk}"))["lesson"], f"http://testserver{url}"
    assert shown["content"] == text.format(whole, url)
    assert [shown["videoUrl"], shown["notes"], shown["resources"][0]["url"]] == [whole] * 3


def test_a_lesson_is_missing_outside_its_published_course(buyer, course, ids, root):
    def answers(lesson_id, slug):
        replies = [buyer.get(f"/courses/{slug}/lessons/{lesson_id}"), *writes(buyer, lesson_id, slug)]
        return {refusal(reply) for reply in replies}

    assert answers(ids[0], make_course().slug) == answers(uuid4(), "optics") == {(404, "Lesson not found")}
    assert answers(ids[0], "unknown") == {(404, "Course not found")}
    courses.update_course(course, {"is_published": False}, actor=root)
    assert answers(ids[0], "optics") == {(404, "Course not found")}
    assert buyer.get("/courses/optics/progress").status_code == 404


def test_every_progress_route_obeys_the_access_rule(api, ids, student):
    assert {refusal(reply) for reply in writes(api(), ids[0])} == {(401, "Not authenticated")}
    assert {refusal(reply) for reply in writes(api(student), ids[2])} == {(403, "Subscription required")}
    assert not LessonProgress.objects.exists()
    assert {reply.status_code for reply in writes(api(student), ids[0])} == {200}


def test_watched_time_and_the_first_completion_are_kept(buyer, ids, time_machine):
    path = f"/courses/optics/lessons/{ids[2]}/progress"
    assert data(buyer.post(path, {}))["progress"] == {"completed": False, "completedAt": None, "watchedSeconds": 0}
    watch = f"/user/lessons/{ids[2]}/progress"
    watching = {"isCompleted": False, "watchedSeconds": 90, "completedAt": None}
    assert data(buyer.put(watch, {"courseId": "optics", "watchedSeconds": 90}))["progress"] == watching
    assert data(buyer.put(watch, {"courseId": "optics"}))["progress"] == watching
    first = data(buyer.post(path, {"completed": True, "watchedSeconds": 10}))["progress"]
    assert (first["completed"], first["watchedSeconds"]) == (True, 90)
    time_machine.move_to(timezone.now() + timedelta(minutes=5))
    assert data(buyer.post(path, {"completed": False}))["progress"] == first
    again = data(buyer.post(f"/user/lessons/{ids[2]}/complete", {"courseId": "optics"}))
    assert again["progress"] == {"isCompleted": True, "completedAt": first["completedAt"]}


@pytest.mark.parametrize(
    "body", [{"watchedSeconds": -1}, {"watchedSeconds": "5"}, {"watchedSeconds": 1.5}, {"completed": "true"}]
)
def test_bad_progress_is_refused(buyer, ids, body):
    error = buyer.post(f"/courses/optics/lessons/{ids[0]}/progress", body).json()["error"]
    assert (error["statusCode"], list(error["details"]["fieldErrors"])) == (400, list(body))


def test_course_figures_follow_the_current_lessons(buyer, course, ids, root):
    def course_progress():
        (row,) = data(buyer.get("/user/enrollments"))["enrollments"]
        return row["status"], row["progressPercentage"], row["lastAccessedAt"] is not None

    assert course_progress() == ("not-started", 0, False)
    buyer.put(f"/user/lessons/{ids[0]}/progress", {"courseId": "optics", "watchedSeconds": 7})
    assert course_progress() == ("in-progress", 0, True)
    for pk in ids[:2]:
        figures = data(buyer.post(f"/user/lessons/{pk}/complete", {"courseId": "optics"}))["courseProgress"]
    assert figures == {"progressPercentage": 67, "completedLessons": 2, "totalLessons": 3, "status": "in-progress"}
    breakdown = data(buyer.get("/courses/optics/progress"))
    assert breakdown["courseProgress"] == {"totalLessons": 3, "completedLessons": 2, "percentComplete": 66.7}
    first_lesson = {"lessonId": ids[0], "title": "Lesson 1", "type": "ARTICLE", "completed": True, "watchedSeconds": 7}
    assert breakdown["modules"][0]["lessons"][0] == first_lesson
    study = data(buyer.get("/user/enrollments/optics"))
    assert (study["courseId"], study["progressPercentage"]) == ("optics", 67)
    states = [
        (row["isCompleted"], row["watchedSeconds"], bool(row["completedAt"])) for row in study["modules"][0]["lessons"]
    ]
    assert states == [(True, 7, True), (True, 0, True), (False, 0, False)]
    content.delete_lesson(course.lessons.last(), actor=root)
    assert course_progress() == ("completed", 100, True)


def test_enrolling(api, student, course):
    client, free = api(student), make_course("Free", slug="free")
    assert refusal(client.get("/user/enrollments/free")) == (404, "Not enrolled in this course")
    enrollment = data(client.post("/user/enrollments/free"), 201)["enrollment"]
    assert enrollment.pop("enrolledAt").endswith("Z")
    assert enrollment == {"courseId": "free", "title": "Free", "status": "not-started", "progressPercentage": 0}
    assert refusal(client.post("/user/enrollments/free")) == (409, "Already enrolled in this course")
    assert data(client.get("/courses/free"))["course"]["studentsCount"] == 1
    assert refusal(client.post("/user/enrollments/optics")) == (403, "Subscription required")
    for missing in (free.pk, make_course(is_published=False).slug):
        assert refusal(client.post(f"/user/enrollments/{missing}")) == (404, "Course not found")


def test_my_courses_name_their_source_and_are_mine_alone(api, buyer, course):
    mine = {"id": str(course.pk), "title": "Optics", "slug": "optics", "description": "Light"}
    assert data(buyer.get("/courses/my/enrolled"))["courses"] == [{**mine, "accessSource": "INDIVIDUAL"}]
    member = api(make_member(make_institution(plan=Plan.CATALOGUE)))
    assert data(member.get("/user/enrollments"))["enrollments"][0]["accessSource"] == "INSTITUTION"
    enroll(other := make_user(), make_course(slug="other"))
    assert [row["slug"] for row in data(api(other).get("/courses/my/enrolled"))["courses"]] == ["other"]


def test_my_courses_are_all_that_i_can_open_enrolled_or_not(api, root, course):
    past = timezone.now() - timedelta(days=1)
    holder, lapsed = make_user(), make_user()
    AccessPass.objects.bulk_create([AccessPass(user=holder), AccessPass(user=lapsed, expires_at=past)])
    member = make_member(make_institution(plan=Plan.CATALOGUE))
    ended = make_member(make_institution(plan=Plan.CATALOGUE, contract_end=past))
    batch = make_batch(school := make_institution())
    seated, teacher = make_member(school, batch=batch), make_member(school, MemberRole.TEACHER)
    later, _draft = make_course(slug="later", price=Decimal(5)), make_course(is_published=False)
    assign_course(school, course, actor=root)
    assign_course(school, later, batch, actor=root)
    unassign_course(school, later, batch, actor=root)
    grant_course(member, course, actor=root)
    for user, expected in [
        (holder, {"optics": "INDIVIDUAL", "later": "INDIVIDUAL"}),
        (member, {"optics": "INDIVIDUAL", "later": "INSTITUTION"}),
        (seated, {"optics": "INSTITUTION", "later": "INSTITUTION"}),
        (teacher, {"optics": "INSTITUTION"}),
        (lapsed, {}),
        (ended, {}),
    ]:
        client = api(user)
        listed = data(client.get("/courses/my/enrolled"))["courses"]
        assert {row["slug"]: row["accessSource"] for row in listed} == expected
        opened = {slug for slug in ("optics", "later") if data(client.get(f"/courses/{slug}"))["hasAccess"]}
        assert opened == set(expected)

from datetime import UTC, datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.access.enrollment import enroll, grant_course
from courses.access.passes import grant_pass
from courses.access.rules import access_to
from courses.authoring import content
from courses.authoring.copying import duplicate_course
from courses.authoring.courses import update_course
from courses.authoring.files import attach_file
from courses.models import LessonProgress
from courses.progress.recording import record_progress
from tests.contracts.mobile.replies import V1, code
from tests.support.authoring import upload_course
from tests.support.factories import make_course

START = datetime(2031, 3, 1, 9, tzinfo=UTC)
RULES = {
    "order": ({"lessons_in_order": True}, {}, "starting with “Lesson 1”", "LESSON_OUT_OF_ORDER"),
    "date": ({}, {"opens_at": START + timedelta(days=2)}, "opens on 3 March 2031, 09:00 UTC", "LESSON_NOT_RELEASED"),
    "days": ({}, {"opens_after_days": 2}, "opens on 3 March 2031, 09:00 UTC", "LESSON_NOT_RELEASED"),
}


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to(START, tick=False)
    return time_machine


def open_ones(user, course):
    course.refresh_from_db()
    access = access_to(user, course)
    return [access.refusal(lesson) is None for lesson in course.lessons.all()]


@pytest.mark.parametrize("rule", RULES)
def test_every_route_refuses_until_the_rule_is_met(api, pages, student, root, clock, rule):
    of_course, of_lesson, reason, mobile_code = RULES[rule]
    enroll(student, course := make_course(lessons=[{}, of_lesson], **of_course))
    first, lesson = course.lessons.all()
    sheet = attach_file(course, lesson, SimpleUploadedFile("sheet.txt", b"Sums"), actor=root)
    page, body = lesson.get_absolute_url(), {"courseId": course.slug}

    def replies():
        client, browser = api(student), pages(student)
        return [
            client.get(f"{V1}/courses/{course.slug}/lessons/{lesson.pk}"),
            client.get(f"{V1}/lessons/{lesson.pk}/questions"),
            client.get(f"/courses/{course.slug}/lessons/{lesson.pk}"),
            client.get(sheet.url),
            client.post(f"{V1}/lessons/{lesson.pk}/progress", {}),
            client.post(f"/learn/lessons/{lesson.pk}/progress", {}),
            client.post(f"/courses/{course.slug}/lessons/{lesson.pk}/progress", {}),
            client.put(f"/user/lessons/{lesson.pk}/progress", body),
            client.post(f"/user/lessons/{lesson.pk}/complete", body),
            browser.get(page),
            browser.get(sheet.url),
            browser.post(f"{page}watch/", {"watched_seconds": 1}),
            browser.post(f"{page}complete/"),
        ]

    clock.shift(timedelta(days=2, seconds=-1))
    shut = replies()
    assert {reply.status_code for reply in shut} == {403}
    assert all(reason in reply.text and lesson.content not in reply.text for reply in shut)
    assert code(shut[0]) == (403, mobile_code)
    assert not LessonProgress.objects.exists()
    assert "Opens " in pages(student).get(course.get_absolute_url()).text
    assert open_ones(root, course) == [True, True]
    record_progress(student, first, completed=True)
    clock.shift(1)
    assert {reply.status_code for reply in replies()} == {200, 204, 302}


def test_a_finished_lesson_never_locks_again(student, root):
    enroll(student, course := make_course(lessons=3))
    record_progress(student, course.lessons.last(), completed=True)
    update_course(course, {"lessons_in_order": True}, actor=root)
    assert open_ones(student, course) == [True, False, True]
    content.update_module(course.modules.get(), {"opens_after_days": 5}, actor=root)
    assert open_ones(student, course) == [False, False, True]


def test_the_latest_of_a_module_s_and_a_lesson_s_rules_counts_and_samples_stay_open(student, root, clock):
    late = {"opens_at": START + timedelta(days=9), "opens_after_days": 1}
    enroll(student, course := make_course(lessons=[{"is_preview": True}, {"opens_after_days": 1}, late]))
    content.update_module(course.modules.get(), {"opens_after_days": 3}, actor=root)
    seen = []
    for days in (2, 3, 9):
        clock.move_to(START + timedelta(days=days), tick=False)
        seen.append(open_ones(student, course))
    assert seen == [[True, False, False], [True, True, False], [True, True, True]]


def test_days_begin_with_the_first_enrolment_on_any_ground(pages, student, root, clock):
    course = make_course(lessons=[{"opens_after_days": 2}])
    grant_pass(student, None, actor=root)
    clock.shift(timedelta(days=5))
    page = pages(student).get(course.lessons.get().get_absolute_url()).text
    assert all(words in page for words in ("2 days after you start", "Start the course"))
    enroll(student, course)
    clock.shift(timedelta(days=2))
    grant_course(student, course, actor=root)
    assert open_ones(student, course) == [True]


def test_continuing_leads_to_a_lesson_that_is_open(pages, student):
    enroll(student, course := make_course(lessons=[{}, {"is_preview": True}, {}], lessons_in_order=True))
    first, sample, _last = course.lessons.all()
    record_progress(student, sample, completed=True)
    assert pages(student).get(f"/learn/{course.slug}/").url == first.get_absolute_url()


def test_a_paced_course_s_pages_cost_no_more_queries(pages, student, django_assert_num_queries):
    def visit(course):
        assert client.get(course.get_absolute_url()).status_code == 200
        assert client.get(first[course]).status_code == 200

    plain, paced = make_course(), make_course(lessons=[{}, *[{"opens_after_days": 1}] * 5], lessons_in_order=True)
    client, first = pages(student), {course: course.lessons.first().get_absolute_url() for course in (plain, paced)}
    for course in first:
        enroll(student, course)
        visit(course)
    with CaptureQueriesContext(connection) as made:
        visit(plain)
    with django_assert_num_queries(len(made)):
        visit(paced)


def test_rules_are_set_in_admin_and_travel_with_the_course(staff, root):
    course = make_course(lessons=[{"opens_after_days": 4}], lessons_in_order=True, gives_certificate=False)
    address, form = f"/staff/courses/module/{course.modules.get().pk}/change/", {"title": "Week", "opens_at_1": "09:00"}
    assert "Check the year" in staff.post(address, {**form, "opens_at_0": "9999-12-31"}).text
    staff.post(address, {**form, "opens_at_0": "2031-03-01"})
    download = b"".join(staff.get(f"/staff/courses/course/{course.pk}/export/").streaming_content)
    imported, _warnings = upload_course(staff, SimpleUploadedFile("a.zip", download))
    for twin in (imported, duplicate_course(course, actor=root)):
        assert (twin.lessons_in_order, twin.gives_certificate, twin.has_releases) == (True, False, True)
        assert (twin.modules.get().opens_at, twin.lessons.get().opens_after_days) == (START, 4)

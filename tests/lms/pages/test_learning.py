"""Enrolling, working through a course and finishing it, as a student's browser does."""

import re

import pytest

from courses.access.enrollment import enroll
from courses.authoring import content
from courses.models import AccessPass, Enrollment, LessonProgress
from tests.support.factories import make_course, make_user


@pytest.fixture
def client(pages, student):
    return pages(student)


def complete(client, lesson, **options):
    return client.post(f"{lesson.get_absolute_url()}complete/", **options)


def figures(client, course):
    """The percentages on the course's page, its first lesson and the dashboard."""
    addresses = [course.get_absolute_url(), f"/learn/{course.slug}/", "/dashboard/"]
    shown = "".join(client.get(address, follow=True).text for address in addresses)
    return set(re.findall(r">(\d+)%<", shown))


def test_a_student_enrols_and_finishes_a_course(client):
    course = make_course("Tides")
    first, second = course.lessons.all()
    assert "Enrol for free" in client.get(course.get_absolute_url()).text

    assert "Text of lesson 1." in client.post(f"/catalog/{course.slug}/enroll/", follow=True).text
    assert complete(client, first).url == second.get_absolute_url()
    assert second.get_absolute_url() in client.get("/dashboard/").text
    assert client.get(f"/learn/{course.slug}/").url == second.get_absolute_url()
    assert client.get(f"/learn/{course.slug}/finished/").url == course.get_absolute_url()

    finished = complete(client, second, follow=True)
    assert "Course completed" in finished.text
    assert ">100%<" in finished.text


def test_progress_follows_lessons_that_are_added_and_deleted(client, student, root):
    enroll(student, course := make_course())
    for lesson in course.lessons.all():
        complete(client, lesson)
    assert figures(client, course) == {"100"}

    added = content.create_lesson(course.modules.get(), {"title": "One more"}, actor=root)
    assert figures(client, course) == {"67"}
    assert "Course completed" not in client.get(course.get_absolute_url()).text
    assert client.get(f"/learn/{course.slug}/").url == added.get_absolute_url()

    content.delete_lesson(added, actor=root)
    assert figures(client, course) == {"100"}
    assert "Course completed" in client.get(course.get_absolute_url()).text


def test_an_empty_course_is_at_nothing_and_never_finished(client):
    course = make_course(lessons=0)
    assert "No lessons yet" in client.post(f"/catalog/{course.slug}/enroll/", follow=True).text
    assert figures(client, course) == {"0"}
    assert client.get(f"/learn/{course.slug}/finished/").url == course.get_absolute_url()


def test_a_half_is_rounded_up_and_a_lesson_counts_once(client, student):
    enroll(student, course := make_course(lessons=[{"duration": 150}] * 8))
    complete(client, course.lessons.first())
    complete(client, course.lessons.first())
    assert figures(client, course) == {"13"}
    assert "<small>3 min</small>" in client.get(course.get_absolute_url()).text


def test_completing_the_last_lesson_first_leads_to_what_is_left(client, student):
    enroll(student, course := make_course())
    reply = complete(client, course.lessons.last(), follow=True)
    assert "Text of lesson 1." in reply.text
    assert "not completed yet" in reply.text


def test_one_students_ticks_are_not_shown_to_another(pages, client, student):
    course, other = make_course(), make_user()
    enroll(student, course)
    enroll(other, course)
    complete(client, course.lessons.first())
    ticks = [one.get(course.get_absolute_url()).text.count("lesson done") for one in (client, pages(other), pages())]
    assert ticks == [1, 0, 0]


def test_a_double_click_enrols_once_and_opens_the_lesson_asked_for(client):
    course = make_course()
    wanted = course.lessons.last()
    replies = [client.post(f"/catalog/{course.slug}/enroll/", {"lesson": wanted.pk}) for _ in range(2)]
    assert [reply.url for reply in replies] == [wanted.get_absolute_url()] * 2
    course.refresh_from_db()
    assert (course.enrollments.count(), course.students_count) == (1, 1)


def test_a_paid_course_cannot_be_entered_for_nothing(client, student):
    course = make_course(price=40)
    assert client.post(f"/catalog/{course.slug}/enroll/").status_code == 403
    assert not Enrollment.objects.exists()

    AccessPass.objects.create(user=student)
    assert "Included in your all-access pass" in client.get(course.get_absolute_url()).text
    assert "Text of lesson 1." in client.post(f"/catalog/{course.slug}/enroll/", follow=True).text


def test_a_visitors_click_leads_through_sign_in_to_a_page(pages):
    course = make_course()
    lesson = course.lessons.first()
    assert pages().post(f"/catalog/{course.slug}/enroll/").url == f"/sign-in?next={course.get_absolute_url()}"
    assert complete(pages(), lesson).url == f"/sign-in?next={lesson.get_absolute_url()}"
    assert pages().post(f"{lesson.get_absolute_url()}watch/").status_code == 401
    assert pages().get("/dashboard/").url == "/sign-in?next=/dashboard/"


def test_watching_is_recorded_and_resumed(client, student):
    enroll(student, course := make_course(lessons=[{"type": "video", "video_url": "https://vimeo.com/12345"}]))
    address = course.lessons.get().get_absolute_url()
    for report in (
        {"watched_seconds": 0, "started": "true"},
        {"watched_seconds": 80, "position_seconds": 90},
        {"watched_seconds": 20, "position_seconds": 30},
    ):
        assert client.post(f"{address}watch/", report).status_code == 204

    progress = LessonProgress.objects.get()
    assert (progress.watched_seconds, progress.position_seconds, progress.watch_count, progress.is_completed) == (
        80,
        30,
        1,
        False,
    )
    page = client.get(address).text
    assert 'src="https://player.vimeo.com/video/12345?dnt=1#t=30s"' in page
    assert 'referrerpolicy="strict-origin-when-cross-origin"' in page


@pytest.mark.parametrize("seconds", ["", "-1", "NaN", "1.5", "9" * 30])
def test_a_senseless_watch_report_changes_nothing(client, student, seconds):
    enroll(student, course := make_course(lessons=1))
    reply = client.post(f"{course.lessons.get().get_absolute_url()}watch/", {"watched_seconds": seconds})
    assert (reply.status_code, list(reply.json()["errors"])) == (400, ["watched_seconds"])
    assert not LessonProgress.objects.exists()


def test_the_dashboard_continues_the_course_last_studied(client, student):
    assert "You have no courses yet" in client.get("/dashboard/").text
    older, newer = make_course(), make_course()
    enroll(student, older)
    enroll(student, newer)
    for course in (newer, older):
        complete(client, course.lessons.first())
        assert course.lessons.last().get_absolute_url() in client.get("/dashboard/").text

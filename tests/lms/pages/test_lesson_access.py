"""Who may open a lesson, write progress in it and fetch its files."""

from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.utils import timezone

from accounts.authentication import sign_ins
from accounts.authentication.tokens import ACCESS_COOKIE, access_token
from accounts.models import Role, SignIn
from courses.access.assignments import assign_course
from courses.access.enrollment import grant_course
from courses.authoring.courses import update_course
from courses.authoring.files import attach_file
from courses.models import LessonProgress
from tests.support.factories import make_batch, make_course, make_institution, make_member, make_user

PAID = {"content": "Paid words", "notes": "Paid notes", "description": "Paid summary"}


@pytest.fixture
def course(db):
    lessons = [{"is_preview": True}, {**PAID, "video_url": "https://example.org/Paid.mp4"}]
    return make_course("Celestial navigation", price=40, lessons=lessons, instructor=make_user(role=Role.TEACHER))


@pytest.fixture
def people(course, root):
    school = make_institution()
    assign_course(school, course, batch := make_batch(school), actor=root)
    buyer, lapsed = make_user(), make_user()
    grant_course(buyer, course, actor=root)
    grant_course(lapsed, course, actor=root)
    lapsed.enrollments.update(expires_at=timezone.now())
    return {
        "visitor": None,
        "stranger": make_user(),
        "buyer": buyer,
        "lapsed": lapsed,
        "seated": make_member(school, batch=batch),
        "other batch": make_member(school, batch=make_batch(school)),
        "other school": make_member(make_institution()),
        "its teacher": course.instructor,
        "other teacher": make_user(role=Role.TEACHER),
        "admin": root,
    }


def attach(course, lesson, root, name="chart 1.pdf"):
    return attach_file(course, lesson, ContentFile(b"0123456789", name), actor=root).url


def test_a_paid_lesson_opens_only_on_a_ground(pages, course, people, root):
    lesson = course.lessons.last()
    address, file = lesson.get_absolute_url(), attach(course, lesson, root)
    for who, person in people.items():
        client = pages(person)
        page = client.get(address)
        statuses = (
            page.status_code,
            client.get(file).status_code,
            client.post(f"{address}complete/").status_code,
            client.post(f"{address}watch/", {"watched_seconds": 1}).status_code,
        )
        is_open = who in ("buyer", "seated", "its teacher", "admin")
        expected = (200, 200, 302, 204) if is_open else (403, 403, 403, 403) if person else (403, 302, 302, 401)
        assert statuses == expected, who
        assert ("Paid" in page.text) == is_open, who
        assert LessonProgress.objects.filter(user=person).exists() == is_open, who
        assert client.get(course.lessons.first().get_absolute_url()).status_code == 200, who


def test_a_locked_lesson_says_why_and_how_to_open_it(pages, course, people):
    address = course.lessons.last().get_absolute_url()
    assert f"/sign-in?next={address}" in pages().get(address).text
    assert "Enrol in this course" in pages(people["stranger"]).get(address).text
    assert "has ended" in pages(people["lapsed"]).get(address).text
    assert "Enrol for free" in pages(people["stranger"]).get(make_course().lessons.last().get_absolute_url()).text


def test_a_draft_is_seen_only_by_its_authors(pages, course, people, root):
    preview = course.lessons.first()
    shown = [course.get_absolute_url(), preview.get_absolute_url(), f"/learn/{course.slug}/"]
    files = [attach(course, preview, root), attach(course, None, root)]
    update_course(course, {"is_published": False}, actor=root)
    for who, person in people.items():
        client, is_author = pages(person), who in ("its teacher", "admin")
        replies = [client.get(address, follow=True) for address in shown + files]
        assert {reply.status_code for reply in replies} == {200 if is_author else 404}, who
        assert all(("Draft preview" in reply.text) == is_author for reply in replies[: len(shown)]), who
        assert client.post(f"/catalog/{course.slug}/enroll/").status_code == 404, who
        for listing in ("/", "/catalog/", "/dashboard/"):
            assert course.title not in client.get(listing).text, who


def test_a_lesson_is_not_reached_through_another_courses_address(pages, course, student, root):
    grant_course(student, mine := make_course(), actor=root)
    assert pages(student).get(f"/learn/{mine.slug}/{course.lessons.last().pk}/").status_code == 404


def test_a_file_takes_an_access_token_as_bearer_or_cookie(pages, course, people, root):
    file = attach(course, course.lessons.last(), root)
    sign_in = sign_ins.start(people["buyer"], SignIn.Kind.CLIENT)
    token = access_token(sign_in, timedelta(minutes=5))
    bearer, cookie = pages(headers={"Authorization": f"Bearer {token}"}), pages()
    cookie.cookies[ACCESS_COOKIE] = token
    for client in (bearer, cookie):
        reply = client.get(file, headers={"Range": "bytes=2-4"})
        assert (reply.status_code, b"".join(reply.streaming_content)) == (206, b"234")
        assert "private" in reply["Cache-Control"]

    stranger = access_token(sign_ins.start(people["stranger"], SignIn.Kind.CLIENT), timedelta(minutes=5))
    assert pages().get(file, headers={"Authorization": f"Bearer {stranger}"}).status_code == 403
    sign_ins.sign_out(sign_in)
    assert (bearer.get(file).status_code, cookie.get(file).status_code) == (401, 302)
    assert cookie.get(attach(course, None, root)).status_code == 200


def test_an_uploaded_page_is_downloaded_rather_than_shown(pages, course, root):
    reply = pages().get(attach(course, None, root, "page.html"))
    assert reply["Content-Type"] == "application/octet-stream"
    assert reply["Content-Disposition"].startswith("attachment")

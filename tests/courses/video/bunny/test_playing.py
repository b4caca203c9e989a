import re
from html import unescape
from uuid import uuid4

import pytest
from django.utils import timezone

from courses.access.passes import grant_pass
from courses.authoring.content import update_lesson
from courses.models import BunnyVideo
from courses.video.bunny.addresses import as_stored
from tests.contracts.mobile.replies import data, refused_fields
from tests.support.bunny import KEYS, LIBRARY, video_played_by
from tests.support.factories import make_user
from tests.support.mailbox import run_jobs

GUID = "0b7c1d2e-3f40-4a5b-8c6d-7e8f90a1b2c3"


@pytest.fixture
def guid(bunny, lesson, root, student):
    """A ready video in a paid lesson, which `student` may open."""
    update_lesson(lesson, {"video_url": (guid := bunny.add(status=4, length=600))}, actor=root)
    run_jobs()
    grant_pass(student, None, actor=root)
    return guid


@pytest.fixture(params=["page", "learning", "mobile"])
def open_lesson(request, api, pages, lesson):
    """`open_lesson(user)` gives the reply and the player's address in it."""

    def visit(user):
        path = f"/courses/{lesson.course.slug}/lessons/{lesson.pk}"
        if request.param == "page":
            reply = pages(user).get(lesson.get_absolute_url())
        else:
            reply = api(user).get(f"/api/v1{path}" if request.param == "mobile" else path)
        found = re.search(r'(?:src|"videoUrl"|"bunny_embed_url")[=:] ?"(https://player[^"]+)"', reply.text)
        assert not [key for key in KEYS if key in reply.text]
        return reply, found and unescape(found[1])

    return visit


def test_each_visit_is_signed_afresh_for_five_minutes_without_calling_bunny(
    open_lesson, guid, student, bunny, time_machine
):
    bunny.stop()
    time_machine.move_to(timezone.now().replace(microsecond=0), tick=False)
    reply, first = open_lesson(student)
    assert "no-store" in reply["Cache-Control"]
    time_machine.shift(300)
    assert video_played_by(first) == guid
    time_machine.shift(1)
    assert (video_played_by(first), video_played_by(open_lesson(student)[1])) == (None, guid)


def test_a_locked_lesson_gives_nothing_away(open_lesson, guid):
    for user in (None, make_user()):
        reply, url = open_lesson(user)
        assert (reply.status_code in (401, 403), url, guid in reply.text) == (True, None, False)


def test_without_the_token_key_the_lesson_opens_with_no_video(open_lesson, guid, student, settings):
    settings.BUNNY_TOKEN_KEY = ""
    reply, url = open_lesson(student)
    assert (reply.status_code, url, guid in reply.text) == (200, None, False)


def test_the_frame_sends_a_referrer_and_is_allowed(pages, student, lesson, guid):
    page = pages(student).get(lesson.get_absolute_url())
    frame = re.search(r"<iframe[^>]+>", page.text)[0]
    assert ('referrerpolicy="strict-origin-when-cross-origin"' in frame, "lazy" in frame) == (True, False)
    assert re.search(r"frame-src[^;]+https://player\.mediadelivery\.net", page["Content-Security-Policy"])


@pytest.mark.parametrize(("status", "words"), [("encoding", "being prepared"), ("failed", "not available")])
def test_an_unready_video_is_explained_on_the_page_and_still_given_to_apps(
    api, pages, student, lesson, guid, status, words
):
    BunnyVideo.objects.update(status=status)
    page = pages(student).get(lesson.get_absolute_url()).text
    assert (words in page, "<iframe" in page) == (True, False)
    shown = data(api(student).get(f"/api/v1/courses/{lesson.course.slug}/lessons/{lesson.pk}"))
    assert (video_played_by(shown["bunny_embed_url"]), shown["video_url"]) == (guid, None)


@pytest.mark.parametrize(
    "pasted",
    [
        GUID.upper(),
        f"bunny:{GUID}",
        f"https://iframe.mediadelivery.net/play/{LIBRARY}/{GUID}",
        f"https://player.mediadelivery.net/embed/{LIBRARY}/{GUID}?token=old&expires=1",
    ],
)
def test_a_pasted_video_is_kept_unsigned(settings, pasted):
    settings.BUNNY_LIBRARY_ID = LIBRARY
    assert as_stored(pasted) == f"bunny:{GUID}"


def test_another_librarys_video_is_only_a_link(settings):
    settings.BUNNY_LIBRARY_ID = LIBRARY
    assert as_stored(address := f"https://player.mediadelivery.net/embed/2/{GUID}") == address


def test_a_client_can_send_back_what_it_read(api, root, student, lesson, guid):
    read = api(student).get(f"/courses/{lesson.course.slug}/lessons/{lesson.pk}").json()["data"]["lesson"]["videoUrl"]
    path = f"/admin/courses/{lesson.course_id}/modules/{lesson.module_id}/lessons/{lesson.pk}"
    assert api(root).patch(path, {"videoUrl": read}).json()["lesson"]["videoUrl"] == f"bunny:{guid}"


def test_mobile_has_two_names_for_a_lessons_one_video(api, root, lesson):
    path, link, guid = f"/admin/lessons/{lesson.pk}", "https://example.org/a.mp4", str(uuid4())
    for body, expected in [
        ({"bunny_video_id": guid, "video_url": None}, (guid, None)),
        ({"video_url": None}, (guid, None)),
        ({"bunny_video_id": None}, (None, None)),
        ({"video_url": link, "bunny_video_id": None}, (None, link)),
        ({"bunny_video_id": None}, (None, link)),
        ({"video_url": None}, (None, None)),
    ]:
        stored = data(api(root).put(path, body))
        assert (stored["bunny_video_id"], stored["video_url"]) == expected, body
    for body in ({"bunny_video_id": "../x"}, {"bunny_video_id": guid, "video_url": link}):
        assert refused_fields(api(root).put(path, body)) == ["bunny_video_id"]

from datetime import timedelta
from uuid import uuid4

import pytest
from django.conf import settings as site

from core.models import AuditEvent, Job
from courses.authoring.content import update_lesson
from courses.authoring.copying import duplicate_course
from courses.models import BunnyVideo, Course, Lesson
from courses.tasks import poll_videos
from tests.courses.video.bunny.conftest import OLD_VIDEO
from tests.support.authoring import form_values
from tests.support.bunny import API_KEY, signed, webhook
from tests.support.mailbox import run_jobs


@pytest.fixture
def tell(api):
    def send(body, headers):
        status = api().post("/webhooks/bunny", body, headers=headers).status_code
        run_jobs()
        return status

    return send


@pytest.fixture
def poll(time_machine):
    def after(**wait):
        time_machine.move_to(BunnyVideo.objects.get().changed_at + timedelta(**wait))
        poll_videos()
        run_jobs()
        return BunnyVideo.objects.get()

    return after


@pytest.mark.parametrize(
    ("number", "status"),
    [
        (0, "waiting"),
        (4, "ready"),
        (8, "ready"),
        (5, "failed"),
        (6, "failed"),
        *((number, "encoding") for number in (1, 2, 3, 7)),
    ],
)
def test_the_videos_own_number_decides_and_never_the_webhooks(guid, bunny, tell, number, status):
    bunny.videos[guid]["status"] = number
    for event in (3, 4, 5, 8):
        assert tell(*webhook(guid, event)) == 200
        assert BunnyVideo.objects.get().status == status
    assert (Lesson.objects.get().video_url == OLD_VIDEO) == (status != "ready")


def test_a_ready_video_takes_its_place_once_and_no_late_event_undoes_it(guid, bunny, tell, panel):
    bunny.finish(guid, 754)
    tell(*webhook(guid, 3))
    for stale in ({"status": 3, "length": 0}, {"status": 5}, {"status": 0}):
        bunny.videos[guid].update(stale)
        tell(*webhook(guid, 2))
    del bunny.videos[guid]
    tell(*webhook(guid, 5))
    assert (panel()["status"], panel()["hasProblem"]) == ("ready", False)
    assert panel()["fields"] == {"video_url": f"bunny:{guid}", "duration": "12:34"}
    assert Course.objects.get().total_seconds == 754
    assert AuditEvent.objects.filter(action="LESSON_UPDATED").count() == 1


def test_a_webhook_must_be_signed(guid, bunny, tell, settings):
    bunny.finish(guid)
    body, headers = webhook(guid, 3)
    wrong = [{**headers, name: value} for name in headers for value in ("", "v2", "é")]
    for unsigned in [{}, signed(body, API_KEY)[1], signed(body + b" ")[1], *wrong]:
        assert tell(body, unsigned) == 401
    settings.BUNNY_WEBHOOK_KEY = ""
    assert tell(*signed(body, "")) == 401
    assert BunnyVideo.objects.get().status == "waiting"


def test_odd_webhooks_start_nothing(guid, tell):
    for body in (b"", b"[]", b"\xff", b"[" * 100_000, b'{"VideoLibraryId": 1, "VideoGuid": 5}'):
        assert tell(*signed(body)) == 400
    assert (tell(*webhook(uuid4(), 3)), tell(*webhook(guid, 3, library="2"))) == (200, 200)
    assert not Job.objects.filter(kind="bunny_check").exists()


def test_a_burst_of_events_is_one_check(api, guid):
    for body, headers in [webhook(guid, event) for event in range(5)]:
        api().post("/webhooks/bunny/", body, headers=headers)
    assert Job.objects.filter(kind="bunny_check").count() == 1


def test_the_poll_needs_no_webhook_outlasts_an_outage_and_ends(guid, bunny, poll):
    assert site.CELERY_BEAT_SCHEDULE[poll_videos.name]
    bunny.videos[guid].update(status=3, encodeProgress=40)
    assert poll(seconds=5).status == "waiting"
    assert poll(minutes=1).percent_encoded == 40
    bunny.stop()
    assert "could not be reached" in poll(minutes=1).problem
    bunny.start()
    bunny.finish(guid)
    assert (poll(minutes=5).problem, Lesson.objects.get().duration) == ("", 754)
    bunny.calls.clear()
    poll(days=1)
    assert bunny.calls == []


def test_a_file_that_never_comes_is_asked_about_less_and_then_given_up(guid, poll):
    video = poll(hours=10)
    assert video.next_check_at - video.changed_at >= timedelta(hours=11)
    video = poll(days=8)
    assert (video.status, video.problem, video.next_check_at) == (
        "failed",
        "The file never reached Bunny Stream.",
        None,
    )


@pytest.mark.parametrize("reply", [b"<html>", [], {}, {"status": None}, {"status": 4, "length": "long"}])
def test_an_unreadable_answer_changes_nothing(guid, bunny, poll, reply):
    bunny.forced_reply = (200, reply)
    video = poll(minutes=1)
    assert (video.status, "could not be read" in video.problem) == ("waiting", True)


def test_a_pasted_id_is_checked_and_copies_of_the_lesson_get_its_length(root, lesson, bunny, panel):
    update_lesson(lesson, {"video_url": str(uuid4())}, actor=root)
    run_jobs()
    assert panel()["message"] == "The Bunny Stream library has no such video."
    update_lesson(lesson, {"video_url": bunny.add(status=4, length=90)}, actor=root)
    duplicate_course(lesson.course, actor=root)
    run_jobs()
    assert list(Course.objects.values_list("total_seconds", flat=True)) == [90, 90]


def test_saving_a_page_opened_before_the_video_was_ready_keeps_it(staff, lesson, guid, bunny, tell):
    address = f"/staff/courses/lesson/{lesson.pk}/change/"
    opened = form_values(staff.get(address))
    bunny.finish(guid)
    tell(*webhook(guid, 3))
    staff.post(address, {**opened, "title": "Renamed"})
    assert Lesson.objects.values_list("title", "video_url", "duration").get() == ("Renamed", f"bunny:{guid}", 754)


def test_a_failure_is_shown_on_the_outline_and_once_among_the_failed_jobs(staff, lesson, guid, bunny, tell, panel):
    outline = f"/staff/courses/course/{lesson.course_id}/outline/"
    assert "Video failed" not in staff.get(outline).text
    bunny.videos[guid]["status"] = 5
    for _ in range(2):
        tell(*webhook(guid, 5))
    assert "Video failed" in staff.get(outline).text
    failed = Job.objects.get(status="failed")
    assert (lesson.title in failed.label, failed.error) == (True, "Bunny Stream could not encode this file.")
    panel("cancel")
    assert "Video failed" not in staff.get(outline).text


def test_a_cancelled_upload_fails_unnoticed(guid, bunny, tell, panel):
    panel("cancel")
    bunny.videos[guid]["status"] = 6
    tell(*webhook(guid, 8))
    assert (BunnyVideo.objects.get().status, Job.objects.filter(status="failed").count()) == ("failed", 0)

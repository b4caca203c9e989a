"""Uploading from a lesson's admin page to a stand-in for Bunny Stream."""

import random

import pytest
from playwright.sync_api import expect

from core.models import Job
from courses.models import Lesson
from tests.support.factories import make_course
from tests.support.mailbox import run_jobs
from tests.support.servers import wait_until

pytestmark = pytest.mark.postgresql_pass

FILM = random.Random(1).randbytes(3_000_000)


@pytest.fixture
def lesson(live_server, bunny):
    return make_course("Optics", lessons=[{"type": "video", "title": "Prisms"}]).lessons.get()


@pytest.fixture
def page(browse, root, lesson):
    page = browse(root)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(f"/staff/courses/lesson/{lesson.pk}/change/")
    return page


@pytest.fixture
def film(tmp_path):
    (path := tmp_path / "prisms.mp4").write_bytes(FILM)
    return path


def choose(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload to Bunny Stream").click()
    chooser.value.set_files(path)


def says(page, words):
    expect(page.locator("[data-bunny] [role=status]")).to_contain_text(words, timeout=30_000)


def work():
    wait_until(lambda: Job.objects.due().exists(), "a job")
    run_jobs()


def test_an_upload_resumes_after_a_pause_and_a_reload_and_becomes_the_video(page, film, bunny, lesson):
    bunny.cut_uploads_at = 1_000_000
    choose(page, film)
    says(page, "Preparing")
    work()
    says(page, "Uploading")
    expect(page.locator("[data-meter]")).to_contain_text("of 3 MB")
    wait_until(lambda: bunny.uploads and bunny.uploads[0].received, "the first part")
    page.get_by_role("button", name="Pause").click()
    bunny.cut_uploads_at = 2_000_000
    page.get_by_role("button", name="Resume").click()
    says(page, "Uploading")
    wait_until(lambda: len(bunny.uploads[0].received) == 2_000_000, "the second part")

    page.reload()
    says(page, "prisms.mp4 is not fully uploaded")
    bunny.cut_uploads_at = None
    choose(page, film)
    says(page, "encoding")
    (upload,) = bunny.uploads
    assert (upload.received == FILM, upload.offsets[-1], len(bunny.videos)) == (True, 2_000_000, 1)
    assert upload.metadata == {"filetype": "video/mp4", "title": "Prisms (Optics)"}

    bunny.finish(upload.guid, 754)
    work()
    says(page, "Ready")
    expect(page.get_by_label("Length")).to_have_value("12:34")
    with page.expect_navigation():
        page.locator("[name=_save]").click()
    lesson.refresh_from_db()
    assert (lesson.video_url, lesson.duration) == (f"bunny:{upload.guid}", 754)


def test_each_refusal_is_explained(page, film, bunny):
    choose(page, {"name": "notes.pdf", "mimeType": "application/pdf", "buffer": b"%PDF"})
    says(page, "not a video")
    bunny.forced_reply = (401,)
    choose(page, film)
    work()
    says(page, "refused the key")
    bunny.forced_reply = None
    choose(page, film)
    bunny.cut_uploads_at = 1
    work()
    bunny.forced_reply = (403,)
    says(page, "refused the upload (403)")
    page.get_by_role("button", name="Cancel upload").click()
    expect(page.locator("[data-bunny] button:visible")).to_have_text(["Upload to Bunny Stream"])


def test_a_failed_encoding_is_found_by_an_author_who_left_the_form_unsaved(page, film, bunny):
    Lesson.objects.update(type="article")
    page.reload()
    expect(page.locator("[data-bunny]")).to_be_hidden()
    page.locator("[name=type]").select_option("video")
    choose(page, film)
    work()
    says(page, "You can leave")
    page.goto("/staff/")
    bunny.videos[bunny.uploads[0].guid]["status"] = 5
    work()

    page.reload()
    page.get_by_role("link", name="1 Failed background jobs").click()
    expect(page.get_by_role("row", name="Prisms (Optics)")).to_contain_text("could not encode")
    page.goto(f"/staff/courses/course/{Lesson.objects.get().course_id}/outline/")
    expect(page.get_by_text("Video failed")).to_be_visible()
    page.get_by_role("link", name="Prisms").click()
    expect(page.locator("[name=type]")).to_have_value("article")
    expect(page.get_by_text("could not encode this file")).to_be_visible()

"""The video player's script, with a real video file and with stand-ins for the embedded players."""

from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from playwright.sync_api import expect

from courses.access.enrollment import enroll
from courses.authoring.content import update_lesson
from courses.authoring.files import attach_file
from courses.models import BunnyVideo, LessonProgress
from lms.management import demo
from tests.browser.conftest import PHONE
from tests.support.factories import make_course

pytestmark = pytest.mark.postgresql_pass

CLIP = Path(demo.__file__).parent / "courses/mechanics-motion-and-forces/01-motion/two-balls.webm"
PLAY_SLOWLY = "video => { video.muted = true; video.playbackRate = 0.1; return video.play() }"

# Like the real players, each says nothing until it is asked in its own protocol.
# YouTube's first says only that it is ready to be asked, and speaks to no origin but the one in its address.
YOUTUBE = """<script>let knocks = 0; addEventListener("message", ({data}) => {
  if (JSON.parse(data).event !== "listening") return;
  const origin = new URLSearchParams(location.search).get("origin");
  const say = (event, info) => parent.postMessage(JSON.stringify({event, info, channel: "widget"}), origin);
  const tell = (info) => say("infoDelivery", info);
  if (++knocks === 1) return say("readyToListen");
  say("initialDelivery", {playerState: -1, currentTime: 0, duration: 100});
  window.player = {
    play: () => tell({playerState: 1}), at: (currentTime) => tell({currentTime}),
    pause: () => tell({playerState: 2}), end: () => tell({playerState: 0, currentTime: 100}),
  };
})</script>"""
VIMEO = """<script>const wanted = new Set(); addEventListener("message", ({data, source, origin}) => {
  if (data.method === "ping") source.postMessage({method: "ping"}, origin);
  if (data.method !== "addEventListener" || wanted.add(data.value).size < 4) return;
  const tell = (event, data) => wanted.has(event) && source.postMessage({event, data}, origin);
  window.player = {
    play: () => tell("play", {}), at: (seconds) => tell("timeupdate", {seconds, duration: 100}),
    pause: () => tell("pause", {percent: 0.5}), end: () => tell("ended", {}),
  };
})</script>"""
BUNNY = """<script>const wanted = new Set(); addEventListener("message", ({data, source, origin}) => {
  const {context, method, value} = JSON.parse(data);
  if (context !== "player.js" || method !== "addEventListener") return;
  const tell = (event, value) => wanted.has(event) &&
    source.postMessage(JSON.stringify({context, event, value}), origin);
  wanted.add(value);
  if (value === "ready") tell("ready", {src: location.href});
  if (wanted.size === 5) window.player = {
    play: () => tell("play"), at: (seconds) => tell("timeupdate", {seconds, duration: 100}),
    pause: () => tell("pause"), end: () => tell("ended"),
  };
})</script>"""


@pytest.fixture
def lesson(student, live_server):
    enroll(student, course := make_course(lessons=[{"type": "video"}, {}]))
    return course.lessons.first()


def report_of(page, text):
    return page.expect_response(lambda reply: reply.url.endswith("/watch/") and text in reply.request.post_data)


@pytest.fixture
def clip(lesson, root):
    file = attach_file(lesson.course, lesson, ContentFile(CLIP.read_bytes(), CLIP.name), actor=root)
    update_lesson(lesson, {"video_url": file.url}, actor=root)


def test_a_video_file_resumes_and_completes_its_lesson(browse, student, lesson, clip):
    page = browse(student)
    page.goto(lesson.get_absolute_url())
    video = page.locator("video")
    with report_of(page, "started=true"):
        video.evaluate(PLAY_SLOWLY)
    with report_of(page, "position_seconds=12"):
        video.evaluate("video => { video.onseeked = () => video.pause(); video.currentTime = 12 }")

    page.reload()
    expect(video).to_have_js_property("currentTime", 12)
    video.evaluate("video => { video.muted = true; video.currentTime = video.duration - 0.2; return video.play() }")
    expect(page.locator("#outline")).to_contain_text("50%", timeout=30_000)
    expect(page.locator("#pager")).to_contain_text("Completed")
    progress = LessonProgress.objects.get()
    assert (progress.is_completed, progress.position_seconds) == (True, 0)
    assert progress.watched_seconds < 10


@pytest.mark.parametrize(
    ("address", "host", "stand_in", "resumed"),
    [
        ("https://youtu.be/aB3_dE6-gH9", "www.youtube-nocookie.com", YOUTUBE, "&start=51"),
        ("https://vimeo.com/12345", "player.vimeo.com", VIMEO, "#t=51s"),
        ("bunny:0b7c1d2e-3f40-4a5b-8c6d-7e8f90a1b2c3", "player.mediadelivery.net", BUNNY, "&t=51"),
    ],
    ids=["youtube", "vimeo", "bunny"],
)
@pytest.mark.usefixtures("bunny")
def test_an_embedded_player_is_followed(browse, student, lesson, root, address, host, stand_in, resumed):
    update_lesson(lesson, {"video_url": address}, actor=root)
    BunnyVideo.objects.update(status="ready")
    page = browse(student)
    page.route(f"https://{host}/**", lambda route: route.fulfill(content_type="text/html", body=stand_in))

    def drive(script):
        frame = page.wait_for_selector("iframe").content_frame()
        frame.wait_for_function("window.player")
        frame.evaluate(script)

    page.goto(lesson.get_absolute_url())
    with report_of(page, "started=true"):
        drive("player.play()")
    with report_of(page, "position_seconds=51"):
        drive("[0, 1, 2, 3, 50, 51].forEach(player.at); player.pause()")
    assert LessonProgress.objects.values_list("watched_seconds", "watch_count", "completed_at").get() == (4, 1, None)

    page.reload()
    assert page.locator("iframe").get_attribute("src").endswith(resumed)
    drive("player.play(); player.end()")
    expect(page.locator("#pager")).to_contain_text("Completed", timeout=30_000)


@pytest.mark.parametrize("answer", ["initialDelivery", "alreadyInitialized"])
def test_youtube_is_asked_until_it_answers_under_any_name_of_the_site(browse, student, lesson, root, settings, answer):
    update_lesson(lesson, {"video_url": "https://youtu.be/aB3_dE6-gH9"}, actor=root)
    page, stand_in = browse(student), YOUTUBE.replace("initialDelivery", answer)
    page.route(
        "https://www.youtube-nocookie.com/**", lambda route: route.fulfill(content_type="text/html", body=stand_in)
    )
    page.clock.install()
    settings.SITE_URL = "http://learn.example.org"
    assert "origin=http%3A%2F%2Flearn.example.org" in page.goto(lesson.get_absolute_url()).text()
    frame = page.wait_for_selector("iframe").content_frame()
    frame.wait_for_function("window.player")
    with report_of(page, "started=true"):
        frame.evaluate("player.play()")
    knocks = frame.evaluate("knocks")
    page.clock.run_for(5000)
    # Messages arrive in order, so any further knock has been counted by the time this one is.
    frame.evaluate("addEventListener('message', ({data}) => window.isLast = data === '0')")
    page.evaluate("frames[0].postMessage('0', '*')")
    frame.wait_for_function("window.isLast")
    assert frame.evaluate("knocks") == knocks


def test_leaving_in_mid_play_saves_the_place(browse, student, lesson, clip):
    page = browse(student)
    page.goto(lesson.get_absolute_url())
    with report_of(page, "started=true"):
        page.locator("video").evaluate(PLAY_SLOWLY)
    page.locator("video").evaluate("video => new Promise(done => { video.onseeked = done; video.currentTime = 7 })")
    page.goto("/dashboard/")
    for _ in range(100):
        if LessonProgress.objects.get().position_seconds:
            break
        page.wait_for_timeout(100)
    assert LessonProgress.objects.get().position_seconds >= 7


def test_a_course_is_finished_on_a_phone_without_javascript(browse, student):
    make_course("Tides")
    page = browse(student, PHONE, java_script_enabled=False)
    page.goto("/catalog/")
    page.get_by_role("searchbox").fill("tides")
    for role, name in [("button", "Search"), ("link", "Tides"), ("button", "Enrol for free")]:
        page.get_by_role(role, name=name).click()
    page.get_by_text("Course outline").click()
    expect(page.get_by_role("link", name="Lesson 2")).to_be_visible()
    page.get_by_role("button", name="Complete and continue").click()
    page.get_by_role("button", name="Mark complete").click()
    expect(page.get_by_text("100%")).to_be_visible()

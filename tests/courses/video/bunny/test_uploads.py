import httpx
import pytest

from core.models import AuditEvent, Job
from courses.models import BunnyVideo
from institutions.models import MemberRole
from tests.courses.video.bunny.conftest import OLD_VIDEO
from tests.support.bunny import API_KEY, KEYS, LIBRARY
from tests.support.factories import make_member
from tests.support.mailbox import run_jobs

UPLOAD = "/admin/videos/upload"
TROUBLES = {
    "down": "could not be reached",
    "hanging": "did not answer in time",
    "wrong key": "refused the key (401)",
    "wrong library": "no such library",
    "key that is no header": "could not be reached",
    400: "refused the request (400)",
    302: "refused the request (302)",
    429: "busy or down (429)",
    500: "busy or down (500)",
    200: "could not be read",
}


@pytest.fixture(params=TROUBLES)
def cause(request, bunny, settings, caplog):
    """Each way in which a call can fail, and the words for it. None may leave a key in the log or on a job."""
    caplog.set_level("INFO")
    match request.param:
        case "down":
            bunny.stop()
        case "hanging":
            settings.BUNNY_TIMEOUT = 0.05
            bunny.hang()
        case "wrong key":
            settings.BUNNY_API_KEY += "-old"
        case "wrong library":
            settings.BUNNY_LIBRARY_ID = "1"
        case "key that is no header":
            settings.BUNNY_API_KEY += "\n"
        case status:
            bunny.forced_reply = (status, {"message": f"Your key is {API_KEY}"})
    yield TROUBLES[request.param]
    logged = "".join(caplog.handler.format(record) for record in caplog.get_records("call"))
    assert API_KEY not in logged + str(list(Job.objects.values()))


def test_the_contract_makes_a_placeholder_that_a_client_can_upload_to(api, root, bunny):
    reply = api(root).post(UPLOAD, {"title": "Prisms"})
    made = reply.json()
    assert (made["status"], made["library_id"]) == ("success", LIBRARY)
    assert bunny.videos[made["video_id"]]["title"] == "Prisms"
    assert not [key for key in KEYS if key in reply.text]
    headers = {**made["upload"]["headers"], "Upload-Length": "4", "Upload-Metadata": "title eA=="}
    assert httpx.post(made["upload"]["endpoint"], headers=headers, trust_env=False).status_code == 201
    assert Job.objects.get().status == "done"
    assert AuditEvent.objects.get(action="VIDEO_UPLOAD_STARTED").actor_id == root.pk


def test_the_contract_names_the_cause(api, root, cause):
    reply = api(root).post(UPLOAD, {"title": "Prisms"})
    assert (reply.status_code, reply.json()) == (500, {"status": "error", "message": Job.objects.get().error})
    assert cause in reply.json()["message"]
    assert not BunnyVideo.objects.exists()


def test_the_panel_names_the_cause(panel, cause):
    panel("begin")
    run_jobs()
    assert (panel()["hasProblem"], panel()["ticket"]) == (True, None)
    assert cause in panel()["message"]
    assert Job.objects.get().status == ("failed" if "refused" in cause or "library" in cause else "waiting")


def test_not_set_up(api, root, staff, panel, lesson):
    message = "Bunny Stream is not set up. Set BUNNY_LIBRARY_ID, BUNNY_API_KEY"
    reply = api(root).post(UPLOAD, {"title": "Prisms"})
    assert (reply.status_code, reply.json()) == (500, {"status": "error", "message": f"{message}."})
    assert panel("begin") == {"error": f"{message}."}
    assert f"{message}, BUNNY_TOKEN_KEY." in staff.get(f"/staff/courses/lesson/{lesson.pk}/change/").text
    assert not Job.objects.exists()


def test_only_a_platform_admin_uploads(api, pages, home, student, lesson, bunny):
    for user in (None, student, make_member(home, MemberRole.ADMIN)):
        assert api(user).post(UPLOAD, {"title": "Prisms"}).status_code == (403 if user else 401)
        address = f"/staff/courses/lesson/{lesson.pk}/upload/"
        replies = [pages(user).post(f"{address}{action}/") for action in ("begin", "finish", "cancel")]
        assert {reply.status_code for reply in [*replies, pages(user).get(address)]} <= {302, 403}
    assert not BunnyVideo.objects.exists()


@pytest.mark.parametrize("values", [{"file_name": ""}, {"file_name": "a\x00"}, {"file_stamp": "9" * 61}])
def test_bad_input_leaves_the_upload_alone(panel, guid, values):
    assert ("error" in panel("begin", **values), "error" in panel("finish", guid="x")) == (True, True)
    assert panel()["ticket"]["headers"]["VideoId"] == guid


def test_the_page_reaches_bunny_only_through_a_job_that_outlasts_an_outage(panel, bunny, time_machine):
    bunny.stop()
    assert panel("begin")["hasProblem"] is False
    run_jobs()
    bunny.start()
    time_machine.move_to(Job.objects.get().run_at)
    run_jobs()
    assert (panel()["hasProblem"], [panel()["ticket"]["headers"]["VideoId"]]) == (False, list(bunny.videos))


def test_the_same_file_resumes_and_another_takes_its_place(panel, guid, bunny):
    assert "prisms.mp4 is not fully uploaded" in panel()["message"]
    assert panel("begin")["ticket"]["headers"]["VideoId"] == guid
    panel("begin", file_stamp="901-2")
    panel("begin", file_stamp="902-3")
    run_jobs()
    assert list(bunny.videos) == [guid, panel()["ticket"]["headers"]["VideoId"]]
    assert panel("finish", guid=guid)["status"] == "waiting"


def test_a_cancelled_upload_never_reaches_the_lesson(panel, guid, bunny, lesson):
    panel("finish", guid=guid)
    assert panel("cancel")["status"] == ""
    bunny.finish(guid)
    run_jobs()
    lesson.refresh_from_db()
    assert (BunnyVideo.objects.get().status, lesson.video_url) == ("ready", OLD_VIDEO)


def test_only_the_lesson_form_may_connect_to_bunny(staff, lesson, bunny, settings):
    page = staff.get(f"/staff/courses/lesson/{lesson.pk}/change/")
    assert f"connect-src 'self' {settings.BUNNY_API_URL}/" in page["Content-Security-Policy"]
    assert settings.BUNNY_API_URL not in staff.get("/staff/")["Content-Security-Policy"]
    assert not [key for key in KEYS if key in page.text]

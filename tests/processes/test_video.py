import pytest

from tests.support.bunny import KEYS, Bunny, webhook
from tests.support.factories import PASSWORD
from tests.support.servers import wait_until
from tests.support.site import ADMIN, Site

pytestmark = pytest.mark.postgresql_pass


def test_a_hanging_video_host_holds_up_no_page_and_the_worker_catches_up(tmp_path):
    with Bunny() as bunny, Site(tmp_path, LOG_LEVEL="DEBUG", RATELIMIT_ENABLE="false", **bunny.environment) as site:
        _process, client = site.start_server("serve")
        client.post("/auth/login", json={"email": ADMIN, "password": PASSWORD})
        guid = client.post("/admin/videos/upload", json={"title": "Prisms"}).json()["video_id"]
        course = client.post("/admin/courses", json={"title": "Optics", "slug": "optics", "isPublished": True}).json()
        module = client.post("/admin/modules", json={"course_id": course["course"]["id"], "title": "Light"}).json()

        bunny.hang()
        body = {"module_id": module["data"]["id"], "title": "Prisms", "bunny_video_id": guid, "is_preview": True}
        path = f"/api/v1/courses/optics/lessons/{client.post('/admin/lessons', json=body).json()['data']['id']}"
        wait_until(lambda: bunny.calls[-1].startswith("GET"), "the worker to ask")
        assert guid in client.get(path).json()["data"]["bunny_embed_url"]
        bunny.wake()

        bunny.finish(guid, 754)
        event, headers = webhook(guid, 3)
        assert client.post("/webhooks/bunny", content=iter([event]), headers=headers).status_code == 200
        wait_until(lambda: client.get(path).json()["data"]["duration_seconds"] == 754, "the length")
        assert not [key for key in KEYS if key in site.log.read_text()]

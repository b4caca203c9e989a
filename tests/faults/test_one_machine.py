import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count

import httpx
import pytest

from tests.support import PASSWORD
from tests.support.servers import listens, wait_until
from tests.support.site import ADMIN, Site

pytestmark = pytest.mark.postgresql_pass


def test_every_acknowledged_write_outlives_a_kill_of_the_whole_site(tmp_path):
    numbers, acknowledged = count(), set()

    def write_until_killed():
        with suppress(httpx.TransportError):
            while True:
                slug = f"course-{next(numbers)}"
                client.post("/admin/courses", json={"title": slug, "slug": slug}).raise_for_status()
                acknowledged.add(slug)

    with Site(tmp_path, RATELIMIT_ENABLE="false") as site, ThreadPoolExecutor() as pool:
        process, client = site.start_server("serve")
        client.post("/auth/login", json={"email": ADMIN, "password": PASSWORD})
        writers = [pool.submit(write_until_killed) for _writer in range(4)]
        try:
            wait_until(lambda: len(acknowledged) >= 40 or any(writer.done() for writer in writers), "some writes")
            assert not [writer.result() for writer in writers if writer.done()]
        finally:
            site.kill(process)
        for writer in writers:
            writer.result()
        # What a kill leaves between making a message's file and writing it.
        (tmp_path / "data/queue/messages/0_cut-short.celery.msg").touch()

        wait_until(lambda: not listens(client.base_url.port), "the port")
        site.start_server("serve", port=client.base_url.port)
        assert client.get("/auth/me").status_code == 200
        client.post("/auth/forgot-password", json={"email": ADMIN})
        wait_until(lambda: list(tmp_path.glob("data/mail/*")), "the worker")
        wait_until(lambda: not list(tmp_path.glob("data/queue/messages/0_*")), "the broker to be read")
        assert "Traceback" not in site.log.read_text()

    with closing(sqlite3.connect(tmp_path / "data/lectern.sqlite3")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        stored = {slug for (slug,) in database.execute("SELECT slug FROM courses_course")}
        audited = database.execute("SELECT count(*) FROM core_auditevent WHERE action = 'COURSE_CREATED'").fetchone()
    assert stored >= acknowledged
    assert audited == (len(stored),)

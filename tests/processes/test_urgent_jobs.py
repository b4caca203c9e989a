import asyncio

import pytest

from tests.support.servers import wait_until
from tests.support.site import ADMIN, Site
from tests.support.smtp import Smtp

QUEUE_BULK_MAIL = """
from core.mail import Mail, queue_mail
queue_mail(*(Mail(f"p{number}@example.org", "News", ["Hello"]) for number in range(400)))
"""


class SlowWithBulkMail(Smtp):
    """Never answers a bulk mail, so each is as long a job as an import."""

    held = 0

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if envelope.rcpt_tos != [ADMIN]:
            self.held += 1
            await asyncio.Event().wait()
        return await super().handle_DATA(server, session, envelope)


@pytest.mark.parametrize("broker", ["files", "redis"])
def test_a_reset_leaves_while_long_jobs_hold_every_thread_and_hundreds_wait(tmp_path, request, broker):
    settings = {"REDIS_URL": request.getfixturevalue("redis").url} if broker == "redis" else {}
    with SlowWithBulkMail() as smtp, Site(tmp_path, EMAIL_TIMEOUT="600", **smtp.environment, **settings) as site:
        site.run("setup")
        site.run("shell", "-c", QUEUE_BULK_MAIL)
        worker = site.start("worker", "--threads", 2)
        _web, client = site.start_server("web", "--workers", 1)
        wait_until(lambda: smtp.held == 2, "both threads to be busy")
        client.post("/auth/forgot-password", json={"email": ADMIN}).raise_for_status()
        assert "/account/reset?token=" in wait_until(lambda: smtp.texts_to(ADMIN), "the reset")[0]
        assert (smtp.held, worker.poll()) == (2, None)

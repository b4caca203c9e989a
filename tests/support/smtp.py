"""A stand-in mail server on loopback."""

import asyncio
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.support.servers import free_port


class Smtp:
    """`stop()` takes it down and `start()` brings it back; `hang()` holds every caller until `wake()`."""

    def __init__(self):
        self.port, self.calls, self.messages, self.is_hanging = free_port(), [], [], False
        self.environment = {"EMAIL_URL": f"smtp://127.0.0.1:{self.port}"}

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()

    def start(self):
        self.wake()
        self.controller = Controller(self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=60)
        self.controller.start()

    def stop(self):
        self.controller.stop(no_assert=True)

    def hang(self):
        self.is_hanging = True

    def wake(self):
        self.is_hanging = False

    def texts_to(self, address):
        return [message.get_body(("plain",)).get_content() for message in self.messages if message["To"] == address]

    async def handle_EHLO(self, server, session, envelope, hostname, responses):  # noqa: N802
        self.calls.append(hostname)
        while self.is_hanging:
            await asyncio.sleep(0.05)
        session.host_name = hostname
        return responses

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

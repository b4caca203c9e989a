"""Celery's broker for a site without Redis."""

from queue import Empty
from typing import Any

from kombu.transport import filesystem


class Channel(filesystem.Channel):
    def _get(self, queue: str, timeout: float | None = None) -> Any:
        # A message's file is created empty and then written, so a reader can find it incomplete. Kombu would stop the
        # worker. Dropping the message loses nothing, since beat sends every due job again.
        try:
            return super()._get(queue)
        except ValueError:
            raise Empty from None


class Transport(filesystem.Transport):
    Channel = Channel

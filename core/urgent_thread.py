"""A worker's one extra thread, which runs urgent jobs while imports and exports hold all the others."""

import logging
from threading import Event, Thread
from typing import Any

from celery import bootsteps
from django.db import close_old_connections, connections

log = logging.getLogger(__name__)

SECONDS_BETWEEN_LOOKS = 1
SECONDS_AFTER_FAILURE = 5


class UrgentThread(bootsteps.StartStopStep):
    """It asks the database, because a worker whose threads are all busy takes no message from the broker."""

    requires = ("celery.worker.components:Pool",)
    thread: Thread | None = None

    def start(self, parent: Any) -> None:
        self.stopping = Event()
        self.thread = Thread(target=self.watch, name="urgent-jobs", daemon=True)
        self.thread.start()

    def stop(self, parent: Any) -> None:
        if self.thread:
            self.stopping.set()
            self.thread.join()

    def watch(self) -> None:
        # Celery loads this module before Django has loaded any model.
        from core import jobs

        pause = 0
        while not self.stopping.wait(pause):
            try:
                close_old_connections()
                pause = 0 if jobs.run_next_urgent() else SECONDS_BETWEEN_LOOKS
            except Exception as error:
                log.warning("Urgent jobs could not be read: %s", type(error).__name__)
                pause = SECONDS_AFTER_FAILURE
        connections.close_all()

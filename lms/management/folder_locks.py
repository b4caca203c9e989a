"""Locks that keep two commands apart on one data folder. The system lets one go when its process ends."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.files import locks
from django.core.management import CommandError


@contextmanager
def one_setup_at_a_time() -> Iterator[None]:
    with (settings.DATA_DIR / "setup.lock").open("a") as file:
        locks.lock(file, locks.LOCK_EX)
        yield


@contextmanager
def only_serve() -> Iterator[None]:
    with (settings.DATA_DIR / "serve.lock").open("a") as file:
        if not locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
            raise CommandError(
                f"Another `lms serve` is using {settings.DATA_DIR}. Stop it, or give this one a DATA_DIR of its own. "
                "To add a web server to that site, run `lms web`."
            )
        yield

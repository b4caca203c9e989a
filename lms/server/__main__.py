"""Runs a Django application under Granian. `lms web` and `lms serve` start it."""

import os
import resource
import sys
from argparse import ArgumentParser
from contextlib import suppress
from functools import partial

from granian import Granian
from granian.constants import HTTPModes, Interfaces
from granian.http import HTTP1Settings
from granian.log import LogLevels

from lms.server.gateway import load

MAX_CONNECTIONS = 4096
#: For databases, Redis, logs and whatever a view opens.
OTHER_FILES = 128
HEADER_SECONDS = 30
HEADER_BYTES = 128 * 1024


def allow_connections() -> int:
    """Raise the limit on open files as far as needed, and say how many connections fit. Each may also hold a file."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = 2 * MAX_CONNECTIONS + OTHER_FILES
    if soft == resource.RLIM_INFINITY or soft >= needed:
        return MAX_CONNECTIONS
    wanted = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        soft = wanted
    return max(soft - OTHER_FILES, OTHER_FILES) // 2


def switch_threads_less() -> None:
    """Linux interrupts a running thread for one that wakes, which then can only wait for Python's global lock."""
    if sys.platform == "linux":
        with suppress(OSError):
            if os.sched_getscheduler(0) == os.SCHED_OTHER:
                os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("application")
    for name, kind in {"--host": str, "--port": int, "--workers": int, "--threads": int, "--timeout": float}.items():
        parser.add_argument(name, type=kind, required=True)
    options = parser.parse_args()
    switch_threads_less()
    Granian(
        options.application,
        address=options.host,
        port=options.port,
        workers=options.workers,
        # Of Granian's interfaces, only this one tells a body that was cut short from one that ended, lets a read time
        # out, and holds back a reply for a slow client.
        interface=Interfaces.ASGINL,
        # While Granian waits to learn which version a client speaks, no timeout runs.
        http=HTTPModes.http1,
        http1_settings=HTTP1Settings(
            header_read_timeout=int(min(options.timeout, HEADER_SECONDS) * 1000), max_buffer_size=HEADER_BYTES
        ),
        websockets=False,
        backpressure=allow_connections(),
        log_level=LogLevels.error,
        respawn_failed_workers=True,
        workers_kill_timeout=5,
    ).serve(target_loader=partial(load, threads=options.threads, timeout=options.timeout))


if __name__ == "__main__":
    main()

"""The three kinds of process that make a running site, and a small supervisor for running them together."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path
from typing import NoReturn

from django.conf import settings
from django.core.management import CommandError

STOP_SECONDS = 10
PR_SET_PDEATHSIG = 1


def add_web_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="The address to listen on. Default: 127.0.0.1.")
    parser.add_argument("--port", type=int, default=8000, help="Default: 8000.")
    parser.add_argument("--workers", type=int, help="Web processes. Default: one for each core with Redis, else one.")
    parser.add_argument("--threads", type=int, default=4, help="Requests at a time in each process. Default: 4.")


def web_command(host: str, port: int, workers: int | None, threads: int) -> list[str]:
    if threads < 1 or (workers or 0) < 0:
        raise CommandError("--workers and --threads must be at least 1.")
    # Without Redis each process would keep its own rate-limit counters.
    workers = workers or (min(os.cpu_count() or 1, 8) if settings.REDIS_URL else 1)
    return [
        *(sys.executable, "-m", "lms.server", "lms.wsgi:application", f"--host={host}", f"--port={port}"),
        *(f"--workers={workers}", f"--threads={threads}", f"--timeout={settings.CLIENT_TIMEOUT}"),
    ]


def worker_command(threads: int = 4) -> list[str]:
    options = [
        "--pool=threads",
        f"--concurrency={threads}",
        "--without-gossip",
        "--without-mingle",
        "--without-heartbeat",
    ]
    return [sys.executable, "-m", "celery", "--quiet", "--app=lms", "worker", *options]


def beat_command() -> list[str]:
    return [sys.executable, "-m", "celery", "--quiet", "--app=lms", "beat", "--scheduler=lms.celery:Scheduler"]


def served_url(host: str, port: int) -> str:
    """SITE_URL if it is set, and otherwise the address being served."""
    shown = "127.0.0.1" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host  # noqa: S104
    return os.environ.get("SITE_URL", "").rstrip("/") or f"http://{shown}:{port}"


def check_port(host: str, port: int) -> None:
    """Granian lets other processes bind its port, so a second site would silently take half the requests."""
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, OverflowError) as error:
        raise CommandError(f"Cannot listen on {host}:{port} ({error}). Choose another with --port.") from None


def become(command: list[str], **environment: str) -> NoReturn:
    """Replace this process, so that signals reach the server itself."""
    sys.stdout.flush()
    os.execve(command[0], command, _environment(environment))  # noqa: S606


class Supervisor:
    """Runs commands until SIGINT or SIGTERM, and starts again any that ends."""

    def __init__(self, commands: Mapping[str, list[str]], **environment: str) -> None:
        self.commands, self.environment = commands, _environment(environment)
        self.stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self.stopping.set())
        self.children = {name: self._start(name) for name in commands}

    def has_failed(self) -> bool:
        return any(child.poll() is not None for child in self.children.values())

    def watch(self) -> None:
        while not self.stopping.wait(1):
            for name, child in self.children.items():
                if child.poll() is not None and not self.stopping.is_set():
                    sys.stderr.write(f"The {name} process ended with status {child.returncode}. Starting it again.\n")
                    self.children[name] = self._start(name)

    def stop(self) -> None:
        for child in self.children.values():
            child.terminate()
        deadline = time.monotonic() + STOP_SECONDS
        for child in self.children.values():
            try:
                child.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                # A job that is cut short is taken up again when its lease ends.
                child.kill()
                child.wait()

    def _start(self, name: str) -> subprocess.Popen[bytes]:
        # Celery announces each shutdown on standard output; everything that matters is logged to standard error.
        output = None if name == "web" else subprocess.DEVNULL
        return subprocess.Popen(self.commands[name], env=self.environment, stdout=output, preexec_fn=_end_with_parent)  # noqa: S603


def _environment(extra: Mapping[str, str]) -> dict[str, str]:
    # Celery's warning about root concerns pickle, which Lectern does not accept.
    quiet = {"C_FORCE_ROOT": "1", "PYTHONWARNINGS": "ignore:You're running the worker with superuser"}
    # From a clone, the packages are found beside this file wherever the command was started.
    path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    # glibc would give each thread a heap of its own, and return none of them.
    return {**quiet, "MALLOC_ARENA_MAX": "2", **os.environ, "PYTHONPATH": path, **extra}


def _end_with_parent() -> None:
    """If the supervisor is killed outright, its children must not live on and hold the port."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)

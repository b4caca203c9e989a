"""Lectern as real processes, with settings of their own."""

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import httpx

from tests.support import PASSWORD
from tests.support.servers import free_port, wait_until

PROJECT = Path(__file__).parents[2]
ADMIN = "root@example.org"


class Site:
    """Use as a context manager: it ends every process that it started."""

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.log = self.folder / "log"
        self.processes = []
        self.environment = {
            "PATH": os.environ["PATH"],
            "PYTHONPATH": str(PROJECT),
            "DATA_DIR": str(self.folder / "data"),
            "ADMIN_EMAIL": ADMIN,
            "ADMIN_PASSWORD": PASSWORD,
            **settings,
        }

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            self.kill(process)

    def run(self, *arguments, check=True):
        command = [sys.executable, "-m", "lms", *map(str, arguments)]
        done = subprocess.run(
            command, env=self.environment, cwd=self.folder, capture_output=True, text=True, check=False
        )
        assert not check or done.returncode == 0, done.stderr
        return done

    def start(self, *arguments, **settings):
        with self.log.open("a") as log:
            command = [sys.executable, "-m", "lms", *map(str, arguments)]
            process = subprocess.Popen(
                command,
                env=self.environment | settings,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.processes.append(process)
        return process

    def start_server(self, command, *arguments, port=None):
        """Start `serve` or `web`, and give its process and a client once it answers."""
        port = port or free_port()
        process = self.start(command, "--port", port, *arguments)
        return process, self.client_of(process, port)

    def client_of(self, process, port):
        client = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=30, trust_env=False)

        def answers():
            assert process.poll() is None, self.log.read_text()
            with contextlib.suppress(httpx.TransportError):
                return client.get("/health").is_success

        wait_until(answers, "the web server")
        return client

    def kill(self, process):
        """kill -9 of a process and all that it started."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

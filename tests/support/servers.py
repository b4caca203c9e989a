"""PostgreSQL and Redis servers of a test's own, on loopback.

`python -m tests.support.servers COMMAND...` runs a command with TEST_DATABASE_URL and TEST_REDIS_URL set to a pair.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=180):
    """Poll until the condition gives something true, and return that. The limit is only there to end a hang."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Server:
    def __enter__(self):
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="lectern-server-"))
        self.prepare()
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def prepare(self):
        pass


class Redis(Server):
    program = shutil.which("redis-server")

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        command = [self.program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", self.folder]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_until(lambda: listens(self.port), "Redis")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def hang(self):
        self.process.send_signal(signal.SIGSTOP)

    def wake(self):
        self.process.send_signal(signal.SIGCONT)


class Postgres(Server):
    program = shutil.which("pg_ctl") or max(map(str, Path("/usr/lib/postgresql").glob("*/bin/pg_ctl")), default=None)
    # PostgreSQL refuses to run as root.
    owner = "postgres" if os.geteuid() == 0 else None

    def __init__(self, *, durable=False):
        self.fsync = "on" if durable else "off"

    @property
    def url(self):
        return f"postgres://lectern@127.0.0.1:{self.port}/postgres"

    def control(self, *arguments, check=True):
        command = [self.program, "--pgdata", self.folder / "data", "--silent", *arguments]
        subprocess.run(command, user=self.owner, cwd=self.folder, check=check, stdout=subprocess.DEVNULL)

    def prepare(self):
        if self.owner:
            shutil.chown(self.folder, self.owner)
        self.control("initdb", "-o", "--username=lectern --auth=trust --encoding=UTF8 --locale=C --no-sync")

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder} -c fsync={self.fsync} -c max_connections=200"
        self.control("start", "--wait", "--log", self.folder / "log", "-o", options)

    def stop(self):
        self.control("stop", "--mode=fast", check=False)


if __name__ == "__main__":
    with Postgres() as postgres, Redis() as redis:
        environment = {**os.environ, "TEST_DATABASE_URL": postgres.url, "TEST_REDIS_URL": redis.url}
        status = subprocess.run(sys.argv[1:], env=environment, check=False).returncode
    sys.exit(status)

"""A school's year of marks: the contract's list, admin's list and home, against one production web process."""

import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from tests.support import PASSWORD
from tests.support.site import ADMIN, Site

ROUNDS = 5


def measure(site: Site, students: int) -> dict[str, str]:
    seeding = [sys.executable, "-m", "benchmarks.school_year", str(students)]
    environment = site.environment | {"DJANGO_SETTINGS_MODULE": "lms.settings"}
    subprocess.run(seeding, env=environment, cwd=site.folder, check=True)  # noqa: S603
    server, client = site.start_server("web", "--workers", 1)
    try:
        client.timeout = httpx.Timeout(600)
        _sign_in(client)
        # The figure on admin's home is kept for five minutes, in the process, so only these first loads count it.
        with ThreadPoolExecutor(4) as pool:
            figures = {"Admin's home, four cold loads at once": max(pool.map(_seconds, [client] * 4, ["/staff/"] * 4))}
        total = client.get("/api/attendance?limit=1").json()["pagination"]["total"]
        for name, path in {
            "Needs attention": "/staff/attention/attention/",
            "Admin's attendance list": "/staff/scheduling/attendance/",
            "`GET /api/attendance`, first page of 100": "/api/attendance?limit=100",
            "`GET /api/attendance`, last page of 100": f"/api/attendance?limit=100&page={total // 100}",
        }.items():
            figures[name] = min(_seconds(client, path) for _round in range(ROUNDS))
        before = _peak_megabytes(server.pid)
        figures["`GET /api/attendance`, whole and gzipped"] = _read_whole_list(client, total)
        growth = _peak_megabytes(server.pid) - before
    finally:
        site.kill(server)
    return {name: f"{seconds:.2f} s" for name, seconds in figures.items()} | {"Its memory": f"+{growth:.0f} MB"}


def _sign_in(client: httpx.Client) -> None:
    client.get("/sign-in")
    form = {"login": ADMIN, "password": PASSWORD, "csrfmiddlewaretoken": client.cookies["csrftoken"]}
    client.post("/sign-in", data=form)
    client.post("/auth/login", json={"email": ADMIN, "password": PASSWORD}).raise_for_status()


def _seconds(client: httpx.Client, path: str) -> float:
    started = time.perf_counter()
    client.get(path).raise_for_status()
    return time.perf_counter() - started


def _read_whole_list(client: httpx.Client, total: int) -> float:
    started, end = time.perf_counter(), b""
    with client.stream("GET", "/api/attendance") as reply:
        for part in reply.raise_for_status().iter_bytes():
            end = (end + part)[-200:]
    if f'"total":{total},'.encode() not in end:
        raise SystemExit(f"The list of {total} marks ended with {end!r}.")
    return time.perf_counter() - started


def _peak_megabytes(session: int) -> float:
    pids = subprocess.check_output(["ps", "-o", "pid=", "--sid", str(session)], text=True).split()  # noqa: S603, S607
    statuses = "".join(Path(f"/proc/{pid}/status").read_text() for pid in pids)
    return max(map(int, re.findall(r"VmHWM:\s*(\d+)", statuses))) / 1024

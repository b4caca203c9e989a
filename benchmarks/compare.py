"""Serves several checkouts side by side. A shared machine's speed drifts, so they take short turns at each route."""

import json
import random
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from http.client import HTTPResponse
from itertools import cycle
from pathlib import Path
from socket import create_connection, socket
from statistics import median, quantiles

from django.core.cache import cache
from django.db import connection

from benchmarks.routes import Caller, Route, raw_request
from benchmarks.web import CONNECTIONS, Figures, drive
from tests.support.servers import free_port
from tests.support.site import PROJECT, Site

WARM_UP_SECONDS = 1.5
#: For each checkout in each round.
BURSTS = 20
HEADERS = ["Route", "Checkout", "Requests a second", "Web CPU ms", "PostgreSQL and Redis CPU ms"]
HEADERS += ["This one's rate", "This one's CPU", "Middle half of rounds"]

# Each checkout runs this with its own code, so it may use only what every release's benchmarks have.
_SEED = """
import django, json, sys
django.setup()
from benchmarks import routes, seed
seed.seed_courses()
seed.seed_students(int(sys.argv[1]))
print(json.dumps([vars(caller) for caller in routes.sign_in_students()]))
"""


@dataclass(frozen=True, eq=False)
class Served:
    checkout: Path
    port: int
    pid: int
    callers: list[Caller]

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"


def serve(checkouts: list[Path], own: Site, students: int, stack: ExitStack) -> list[Served]:
    """This checkout, then the others. Those with the same migrations share a database."""
    seeded = {_migrations(PROJECT): (own, _seed(own, students))}
    served = []
    for number, checkout in enumerate([PROJECT, *checkouts]):
        folder, schema = own.folder / f"checkout{number}", _migrations(checkout)
        if schema not in seeded:
            with connection.cursor() as cursor:
                cursor.execute(f"CREATE DATABASE {folder.name}")
            database = f"{own.environment['DATABASE_URL'].rpartition('/')[0]}/{folder.name}"
            new = Site(folder, PYTHONPATH=str(checkout), DATABASE_URL=database, REDIS_URL=own.environment["REDIS_URL"])
            new.run("setup")
            seeded[schema] = new, _seed(new, students)
        source, callers = seeded[schema]
        # Each server collects its own static files, but needs the keys that signed its students in.
        data = shutil.copytree(source.environment["DATA_DIR"], folder / "served")
        settings = source.environment | {"PYTHONPATH": str(checkout), "DATA_DIR": str(data)}
        site = stack.enter_context(Site(folder, **settings))
        port = free_port()
        server, _client = site.start_server("web", port=port)
        served.append(Served(checkout, port, server.pid, callers))
    return served


def measure(
    route: Route, served: list[Served], stores: list[int], rounds: int, seconds: float, folder: Path
) -> dict[Served, list[Figures]]:
    """`stores` are the process ids of PostgreSQL and Redis."""
    for one in served:
        drive(route, one.callers, one.url, WARM_UP_SECONDS, folder)
    runs: dict[Served, list[Figures]] = {one: [] for one in served}
    for _round in range(rounds):
        # Every round has the same students, who would soon pass their rate limit.
        cache.clear()
        rates = {one: drive(route, one.callers, one.url, seconds, folder)["rate"] for one in _shuffled(served)}
        for one, spent in cpu_per_request(route, served, stores).items():
            runs[one].append({"rate": rates[one], **spent})
    return runs


def cpu_per_request(route: Route, served: list[Served], stores: list[int]) -> dict[Served, Figures]:
    """In milliseconds. Turns of one request on each connection are far shorter than wrk's, so drift falls on all."""
    spent = {one: {"web": 0.0, "stores": 0.0} for one in served}
    with ExitStack() as stack:
        links = {
            one: [stack.enter_context(create_connection(("127.0.0.1", one.port), 30)) for _ in range(CONNECTIONS)]
            for one in served
        }
        callers = {one: cycle(one.callers) for one in served}
        for one in served:
            _burst(route, links[one], callers[one])
        web, store_pids = {one: _with_descendants([one.pid]) for one in served}, _with_descendants(stores)
        for _turn in range(BURSTS):
            for one in _shuffled(served):
                before = {"web": _cpu_seconds(web[one]), "stores": _cpu_seconds(store_pids)}
                _burst(route, links[one], callers[one])
                for name, times in before.items():
                    seconds = sum(now - times[pid] for pid, now in _cpu_seconds(list(times)).items())
                    spent[one][name] += seconds * 1000 / (BURSTS * CONNECTIONS)
    return {one: {**times, "cpu": sum(times.values())} for one, times in spent.items()}


def rows(route: Route, runs: dict[Served, list[Figures]]) -> list[list[str]]:
    """Medians for each checkout, and of how the first differed from it within a round."""
    own, found = next(iter(runs.values())), []
    for one, other in runs.items():
        rate, web, stores = (median(run[name] for run in other) for name in ("rate", "web", "stores"))
        figures = [f"{rate:.0f}", f"{web:.2f}", f"{stores:.2f}"]
        if other is own:
            found.append([route.name, "This one", *figures, "", "", ""])
            continue
        rates, cpus = ([a[name] / b[name] - 1 for a, b in zip(own, other, strict=True)] for name in ("rate", "cpu"))
        low, middle, high = quantiles(cpus, method="inclusive")
        changes = [f"{median(rates):+.1%}", f"{middle:+.1%}", f"{low:+.0%} to {high:+.0%}"]
        found.append([route.name, one.checkout.name, *figures, *changes])
    return found


def _shuffled(served: list[Served]) -> list[Served]:
    return random.sample(served, len(served))


def _burst(route: Route, links: list[socket], callers: Iterator[Caller]) -> None:
    for link in links:
        link.sendall(raw_request(route, next(callers)).encode())
    for link in links:
        with HTTPResponse(link) as reply:
            reply.begin()
            if reply.status != 200 or route.expected.encode() not in reply.read():
                raise SystemExit(f"{route.name}: a reply was wrong, with status {reply.status}.")


def _migrations(checkout: Path) -> frozenset[tuple[Path, bytes]]:
    return frozenset((file.relative_to(checkout), file.read_bytes()) for file in checkout.glob("*/migrations/*.py"))


def _seed(site: Site, students: int) -> list[Caller]:
    command = [sys.executable, "-c", _SEED, str(students)]
    environment = site.environment | {"DJANGO_SETTINGS_MODULE": "lms.settings"}
    output = subprocess.check_output(command, env=environment, cwd=site.folder)  # noqa: S603
    return [Caller(**caller) for caller in json.loads(output.splitlines()[-1])]


def _with_descendants(pids: list[int]) -> list[int]:
    children = defaultdict(list)
    for process in Path("/proc").glob("[0-9]*/"):
        with suppress(OSError):
            children[int((process / "stat").read_text().rpartition(")")[2].split()[1])].append(int(process.name))
    found = list(pids)
    for pid in found:
        found.extend(children[pid])
    return found


def _cpu_seconds(pids: list[int]) -> dict[int, float]:
    """From Linux's clock for each process, as clock_getcpuclockid(3) numbers it: /proc counts only hundredths."""
    times = {}
    for pid in pids:
        with suppress(OSError):
            times[pid] = time.clock_gettime(~pid << 3 | 2)
    return times

"""Drives the production server with wrk, beside the baseline under the same server."""

import gzip
import json
import math
import re
import signal
import subprocess
import time
from pathlib import Path
from statistics import mean, median
from typing import Any

import httpx
from django.contrib import admin
from django.urls import reverse

from accounts.models import Role, User
from benchmarks import routes
from benchmarks.routes import BASELINE, LESSON_PAGE, Caller, Route

CONNECTIONS = 16

Figures = dict[str, float]


def drive(route: Route, callers: list[Caller], url: str, seconds: float, folder: Path) -> Figures:
    requests = folder / "requests"
    requests.write_bytes("\0".join(routes.raw_request(route, caller) for caller in callers).encode())
    script = Path(__file__).with_name("replay.lua")
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{math.ceil(seconds)}s", "--timeout=10s", f"-s{script}", url]
    with subprocess.Popen([*command, "--", requests, route.expected], stdout=subprocess.PIPE, text=True) as wrk:  # noqa: S603
        if seconds % 1:
            # wrk takes only whole seconds, but reports as usual when it is interrupted.
            time.sleep(seconds)
            wrk.send_signal(signal.SIGINT)
        output = wrk.communicate()[0]
    if wrk.returncode:
        raise SystemExit(f"{route.name}: wrk failed.")
    figures = json.loads(output.splitlines()[-1])
    if figures["failed"] or not figures["rate"]:
        raise SystemExit(f"{route.name}: {figures['failed']} replies were wrong or missing.")
    return figures


def measure_routes(
    chosen: list[Route], callers: list[Caller], url: str, baseline_url: str, rounds: int, seconds: float, folder: Path
) -> dict[str, Figures]:
    """Medians over several rounds. A shared machine's speed drifts, so each run is set between two of the baseline."""

    def run(route: Route) -> Figures:
        return {"share": 1, **drive(route, callers, baseline_url if route is BASELINE else url, seconds, folder)}

    for route in [BASELINE, *chosen]:
        run(route)
    runs = {BASELINE: [run(BASELINE)], **{route: [] for route in chosen}}
    for route in chosen * rounds:
        figures = run(route)
        runs[BASELINE].append(run(BASELINE))
        runs[route].append({**figures, "share": figures["rate"] / mean(one["rate"] for one in runs[BASELINE][-2:])})
    return {
        route.name: {
            **{name: median(one[name] for one in found) for name in ("rate", "share", "p50", "p99")},
            "queries": 1 if route is BASELINE else routes.count_queries(route, callers[0]),
        }
        for route, found in runs.items()
    }


def measure_admin_lists(client: httpx.Client) -> dict[str, float]:
    """The best time of each admin list, in milliseconds: other work on the machine only ever adds to it."""
    headers = {"Cookie": routes.cookie_for(User.objects.get(role=Role.PLATFORM_ADMIN))}
    paths = [reverse(f"admin:{m._meta.app_label}_{m._meta.model_name}_changelist") for m in admin.site._registry]
    times: dict[str, list[float]] = {path: [] for path in paths}
    for _round in range(15):
        for path in paths:
            started = time.perf_counter()
            client.get(path, headers=headers, follow_redirects=True).raise_for_status()
            times[path].append((time.perf_counter() - started) * 1000)
    return {path: min(samples) for path, samples in times.items()}


def lesson_page_kilobytes(client: httpx.Client, callers: list[Caller]) -> float:
    """The heaviest of several lesson pages with everything that it loads from this site, gzipped."""
    sizes = []
    for caller in callers[:10]:
        page = client.get(routes.path_of(LESSON_PAGE, caller), headers=routes.headers_of(LESSON_PAGE, caller))
        assets = set(re.findall(r'"(/static/[^"#]+)', page.raise_for_status().text))
        bodies = [page.content, *(client.get(asset).raise_for_status().content for asset in assets)]
        sizes.append(sum(len(gzip.compress(body)) for body in bodies) / 1000)
    return max(sizes)


def largest_process_megabytes(server: Any) -> float:
    sizes = subprocess.check_output(["ps", "-o", "rss=", "--sid", str(server.pid)], text=True)  # noqa: S603, S607
    return max(map(int, sizes.split())) / 1024

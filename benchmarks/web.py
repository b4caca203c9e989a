"""Drives the production server with wrk, beside the baseline under the same server."""

import gzip
import json
import re
import subprocess
import time
from pathlib import Path
from statistics import median
from typing import Any

import httpx
from django.contrib import admin
from django.urls import reverse

from accounts.models import Role, User
from benchmarks import routes
from benchmarks.routes import BASELINE, LESSON_PAGE, ROUTES, Caller, Route

CONNECTIONS = 16
ROUNDS = 3

Figures = dict[str, float]


def drive(route: Route, callers: list[Caller], url: str, seconds: int, folder: Path) -> Figures:
    requests = folder / "requests"
    requests.write_bytes("\0".join(routes.raw_request(route, caller) for caller in callers).encode())
    script = Path(__file__).with_name("replay.lua")
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout=10s", f"-s{script}", url]
    output = subprocess.check_output([*command, "--", requests, route.expected], text=True)  # noqa: S603
    figures = json.loads(output.splitlines()[-1])
    if figures["failed"] or not figures["rate"]:
        raise SystemExit(f"{route.name}: {figures['failed']} replies were wrong or missing.")
    return figures


def measure_routes(
    callers: list[Caller], url: str, baseline_url: str, seconds: int, folder: Path
) -> dict[str, Figures]:
    """Each route's median over several rounds. A round takes every route in turn, so that drift touches all alike."""
    targets = [(BASELINE, baseline_url), *((route, url) for route in ROUTES)]
    for route, address in targets:
        drive(route, callers, address, 2, folder)
    rounds = [{route.name: drive(route, callers, at, seconds, folder) for route, at in targets} for _ in range(ROUNDS)]
    results = {
        name: {figure: median(one[name][figure] for one in rounds) for figure in ("rate", "p50", "p99")}
        for name in rounds[0]
    }
    for route, _address in targets:
        results[route.name]["share"] = results[route.name]["rate"] / results[BASELINE.name]["rate"]
        results[route.name]["queries"] = 1 if route is BASELINE else routes.count_queries(route, callers[0])
    return results


def measure_admin_lists(client: httpx.Client) -> dict[str, float]:
    """The median time of each admin list, in milliseconds."""
    headers = {"Cookie": routes.cookie_for(User.objects.get(role=Role.PLATFORM_ADMIN))}
    paths = [reverse(f"admin:{m._meta.app_label}_{m._meta.model_name}_changelist") for m in admin.site._registry]
    times: dict[str, list[float]] = {path: [] for path in paths}
    for _round in range(15):
        for path in paths:
            started = time.perf_counter()
            client.get(path, headers=headers, follow_redirects=True).raise_for_status()
            times[path].append((time.perf_counter() - started) * 1000)
    return {path: median(samples) for path, samples in times.items()}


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

"""Seeds its own PostgreSQL, starts the production server, and prints the figures of docs/operators/performance.md."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from typing import Any

import django

from tests.support.servers import Postgres, Redis, free_port, listens, wait_until
from tests.support.site import Site


def table(headers: list[str], rows: list[list[Any]]) -> None:
    for row in [headers, ["---"] * len(headers), *rows]:
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)


def against(target: float, share: float) -> str:
    return f"{target:.2f}{' (missed)' if share < target else ''}" if target else ""


def start_baseline(site: Site, stack: ExitStack) -> str:
    from lms.management.processes import web_command

    port = free_port()
    command = [part.replace("lms.wsgi", "benchmarks.baseline") for part in web_command("127.0.0.1", port, None, 4)]
    server = stack.enter_context(subprocess.Popen(command, env=site.environment))  # noqa: S603
    stack.callback(server.terminate)
    wait_until(lambda: listens(port), "the baseline")
    return f"http://127.0.0.1:{port}"


def run_web(site: Site, options: argparse.Namespace, stack: ExitStack) -> None:
    from benchmarks import routes, seed, web

    seed.seed_courses()
    server, client = site.start_server("web")
    stack.callback(site.kill, server)
    baseline_url, url = start_baseline(site, stack), str(client.base_url)

    def measure(students: int) -> tuple[Any, Any, Any]:
        seed.seed_students(students)
        callers = routes.sign_in_students()
        figures = web.measure_routes(callers, url, baseline_url, options.seconds, site.folder)
        return callers, figures, web.measure_admin_lists(client) if options.tenfold else {}

    callers, figures, lists = measure(options.students)
    rows = []
    for route in [routes.BASELINE, *routes.ROUTES]:
        found = figures[route.name]
        target = against(route.target, found["share"])
        timings = [f"{found[name]:.0f}" for name in ("p50", "p99", "queries")]
        rows.append([route.name, f"{found['rate']:.0f}", f"{found['share']:.2f}", target, *timings])
    table(["Route", "Requests a second", "Share", "Target", "p50 ms", "p99 ms", "Queries"], rows)
    print(f"Largest web process: {web.largest_process_megabytes(server):.0f} MB")
    print(f"Lesson page with its assets, gzipped: {web.lesson_page_kilobytes(client, callers):.0f} KB\n")

    if options.tenfold:
        _callers, larger, larger_lists = measure(options.students * 10)
        rows = [
            [
                name,
                f"{found['rate']:.0f}",
                f"{found['share']:.2f}",
                f"{found['share'] / figures[name]['share'] - 1:+.0%}",
            ]
            for name, found in larger.items()
        ]
        table(["At ten times the data", "Requests a second", "Share", "Change in share"], rows)
        rows = [
            [path, f"{lists[path]:.0f}", f"{ms:.0f}", f"{ms / lists[path] - 1:+.0%}"]
            for path, ms in larger_lists.items()
        ]
        table(["Admin list", "ms", "At ten times the data", "Change"], rows)


def run_imports(site: Site) -> None:
    def once(case: str, count: int) -> dict[str, float]:
        command = [sys.executable, "-m", "benchmarks.imports", case, str(count)]
        return json.loads(subprocess.check_output(command, cwd=site.folder))  # noqa: S603

    rows = []
    for case, bare, target in [("roster", "bare_records", 0.33), ("wards", "bare_accounts", 0.10)]:
        for count in (5_000, 50_000):
            floor, found = once(bare, count), once(case, count)
            share = floor["seconds"] / found["seconds"]
            figures = [f"{found['seconds']:.1f}", f"{count / found['seconds']:.0f}", f"{share:.2f}"]
            rows.append([case.capitalize(), count, *figures, against(target, share), f"{found['megabytes']:.0f}"])
    table(["Import", "Rows", "Seconds", "Rows a second", "Share of bulk_create", "Target", "Peak MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--students", type=int, default=10_000, help="each has 100 progress rows (default 10000)")
    parser.add_argument("--seconds", type=int, default=2, help="for each route in each of seven rounds (default 2)")
    parser.add_argument(
        "--tenfold", action="store_true", help="measure again, with admin's lists, at ten times the data"
    )
    parser.add_argument("--only", choices=["web", "imports"])
    options = parser.parse_args()
    if not (Postgres.program and Redis.program and shutil.which("wrk")):
        parser.error("install wrk, redis-server and PostgreSQL first")
    with ExitStack() as stack:
        postgres, redis = stack.enter_context(Postgres(durable=True)), stack.enter_context(Redis())
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        site = stack.enter_context(Site(folder, DATABASE_URL=postgres.url, REDIS_URL=redis.url))
        site.run("setup")
        # This process seeds and counts queries, so it takes the site's settings and no others.
        os.environ.clear()
        os.environ.update(site.environment, DJANGO_SETTINGS_MODULE="lms.settings")
        os.chdir(folder)
        django.setup()
        if options.only != "imports":
            with ExitStack() as servers:
                run_web(site, options, servers)
        if options.only != "web":
            run_imports(site)


if __name__ == "__main__":
    main()

"""Seeds its own PostgreSQL, starts the production server, and prints the figures of docs/operators/performance.md."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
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
        figures = web.measure_routes(
            options.routes, callers, url, baseline_url, options.rounds, options.seconds, site.folder
        )
        return callers, figures, web.measure_admin_lists(client) if options.tenfold else {}

    callers, figures, lists = measure(options.students)
    rows = []
    for route in [routes.BASELINE, *options.routes]:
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


def run_comparison(site: Site, options: argparse.Namespace, stores: list[int], stack: ExitStack) -> None:
    from benchmarks import compare

    served = compare.serve(options.against, site, options.students, stack)
    rows = []
    for route in options.routes:
        runs = compare.measure(route, served, stores, options.rounds, options.seconds, site.folder)
        rows += compare.rows(route, runs)
    table(compare.HEADERS, rows)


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


def run_attendance(options: argparse.Namespace) -> None:
    from benchmarks import attendance

    columns = {}
    with Postgres(durable=True) as postgres, tempfile.TemporaryDirectory() as folder:
        for database, url in {"SQLite": "", "PostgreSQL": postgres.url}.items():
            with Site(Path(folder, database), DATABASE_URL=url) as site:
                site.run("setup")
                for students in (400, 4000) if options.tenfold else (400,):
                    columns[f"{database}, {students:,} students"] = attendance.measure(site, students)
    names = next(iter(columns.values()))
    table(["", *columns], [[name, *(figures[name] for figures in columns.values())] for name in names])


def checkout(text: str) -> Path:
    folder = Path(text).resolve()
    if not (folder / "benchmarks" / "seed.py").is_file():
        raise argparse.ArgumentTypeError(f"{folder} is not a checkout of Lectern")
    return folder


def routes_named(words: list[str]) -> list[Any]:
    from benchmarks.routes import ROUTES

    for word in words:
        if not any(word in route.name.lower() for route in ROUTES):
            raise SystemExit(f"No route's name holds {word!r}. They are: {'; '.join(route.name for route in ROUTES)}.")
    return [route for route in ROUTES if any(word in route.name.lower() for word in words)]


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--students", type=int, default=10_000, help="each has 100 progress rows (default 10000)")
    parser.add_argument("--seconds", type=float, help="for each route in each round (default 2, or 0.5 with --against)")
    parser.add_argument("--rounds", type=int, default=7, help="default 7")
    parser.add_argument(
        "--routes", nargs="+", type=str.lower, default=[""], metavar="WORD", help="only those whose names hold a word"
    )
    parser.add_argument(
        "--against", nargs="+", type=checkout, metavar="FOLDER", help="compare the routes with other checkouts' instead"
    )
    parser.add_argument(
        "--tenfold", action="store_true", help="measure again, with admin's lists, at ten times the data"
    )
    parser.add_argument("--only", choices=["web", "imports", "attendance"], help="attendance runs only when named")
    options = parser.parse_args()
    if options.seconds is None:
        options.seconds = 0.5 if options.against else 2
    if options.rounds < 2 or options.seconds < 0.2:
        parser.error("it takes at least 2 rounds of 0.2 seconds")
    if options.against and (options.tenfold or options.only):
        parser.error("--against goes with neither --tenfold nor --only")
    if not (Postgres.program and Redis.program and shutil.which("wrk")):
        parser.error("install wrk, redis-server and PostgreSQL first")
    return options


def main() -> None:
    options = read_options()
    if options.only == "attendance":
        run_attendance(options)
        return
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
        options.routes = routes_named(options.routes)
        if options.against:
            postmaster = int((postgres.folder / "data" / "postmaster.pid").read_text().split()[0])
            run_comparison(site, options, [postmaster, redis.process.pid], stack)
            return
        if options.only != "imports":
            with ExitStack() as servers:
                run_web(site, options, servers)
        if options.only != "web":
            run_imports(site)


if __name__ == "__main__":
    main()

import contextlib
import http.client
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connections

from lms.management import folder_locks, processes, static_files


class Command(BaseCommand):
    help = "Migrate, then run the web server, a worker and the scheduler until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="Add a fictional academy to an empty site.")
        processes.add_web_arguments(parser)

    @folder_locks.only_serve()
    def handle(self, *, demo: bool, host: str, port: int, workers: int | None, threads: int, **options: Any) -> None:
        processes.check_port(host, port)
        static_files.collect_if_changed()
        call_command("setup", demo=demo, stdout=self.stdout)
        self.stdout.flush()
        connections.close_all()
        url = processes.served_url(host, port)
        commands = {
            "web": processes.web_command(host, port, workers, threads),
            "worker": processes.worker_command(),
            "beat": processes.beat_command(),
        }
        supervisor = processes.Supervisor(commands, SITE_URL=url)
        try:
            while not _answers(host, port):
                if supervisor.stopping.wait(0.2):
                    return
                if supervisor.has_failed():
                    raise CommandError("Lectern could not start. The reason is above.")
            if folder := getattr(settings, "EMAIL_FILE_PATH", None):
                self.stdout.write(f"Mail is written to {folder}. Set EMAIL_URL to send it.")
            self.stdout.write(self.style.SUCCESS(f"Lectern is running at {url}  (Ctrl-C stops it)"))
            self.stdout.flush()
            supervisor.watch()
        finally:
            supervisor.stop()


def _answers(host: str, port: int) -> bool:
    with contextlib.closing(http.client.HTTPConnection(host, port, timeout=2)) as link:
        try:
            link.request("GET", "/health", headers={"Host": "localhost"})
            return link.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False

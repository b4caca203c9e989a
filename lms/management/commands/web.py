from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from lms.management import processes, static_files


class Command(BaseCommand):
    help = "Run the web server alone. Run `lms setup` first, and after each upgrade."

    def add_arguments(self, parser: ArgumentParser) -> None:
        processes.add_web_arguments(parser)

    def handle(self, *, host: str, port: int, workers: int | None, threads: int, **options: Any) -> None:
        processes.check_port(host, port)
        static_files.collect_if_changed()
        processes.become(processes.web_command(host, port, workers, threads), SITE_URL=processes.served_url(host, port))

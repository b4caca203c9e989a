from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from lms.management import processes


class Command(BaseCommand):
    help = "Run a worker for background jobs: mail, imports and video. Any number may run."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--threads", type=int, default=4, help="Jobs at a time. Default: 4.")

    def handle(self, *, threads: int, **options: Any) -> None:
        processes.become(processes.worker_command(threads))

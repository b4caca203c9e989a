from typing import Any

from django.core.management import BaseCommand

from lms.management import processes


class Command(BaseCommand):
    help = "Run the scheduler, which sends due and stalled jobs to workers and starts periodic ones. Run one."

    def handle(self, **options: Any) -> None:
        processes.become(processes.beat_command())

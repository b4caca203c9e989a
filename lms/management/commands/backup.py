from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from core.errors import DomainError
from lms.management.backups.archive import write_backup


class Command(BaseCommand):
    help = "Write the database, the uploads and the secret key to one zip file. Safe while the site runs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help="Default: lectern-DATE-TIME.zip.")

    def handle(self, *, file: Path | None, **options: Any) -> None:
        path = file or Path(f"lectern-{timezone.now():%Y%m%d-%H%M%S}.zip")
        try:
            write_backup(path)
        except (DomainError, OSError) as error:
            raise CommandError(error) from None
        self.stdout.write(f"Wrote {path}. It holds the secret key and everyone's data: keep it private.")

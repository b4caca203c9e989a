import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command

from core.errors import DomainError
from lms.management.backups.archive import restore_backup


class Command(BaseCommand):
    help = "Fill an empty site from a backup. The two may use different databases and file storage."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            secret_key = restore_backup(file)
        except (DomainError, OSError) as error:
            raise CommandError(error) from None
        key_file = settings.DATA_DIR / "secret-key"
        key_file.touch(mode=0o600)
        key_file.write_text(secret_key)
        call_command("migrate", interactive=False, verbosity=0)
        self.stdout.write(f"Restored {file}.")
        if os.environ.get("SECRET_KEY") not in (None, "", secret_key):
            self.stderr.write(f"SECRET_KEY is not the backup's. Set it to the one in {key_file} before you start.")

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command

from core.errors import DomainError
from lms.management import first_run, folder_locks
from lms.management.demo import academy


class Command(BaseCommand):
    help = "Migrate, and make the home institution and the first platform admin if they are missing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="Add a fictional academy to an empty site.")

    @folder_locks.one_setup_at_a_time()
    def handle(self, *, demo: bool, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        first_run.ensure_home_institution()
        try:
            if made := first_run.ensure_platform_admin():
                admin, password = made
                shown = f"{password}  (shown only this once)" if password else "the one in ADMIN_PASSWORD"
                self.stdout.write(f"Your admin account\n  Email     {admin.email}\n  Password  {shown}\n\n")
            if demo:
                rows = "".join(f"  {role:<26} {login}\n" for role, login in academy.ensure_demo().items())
                self.stdout.write(f"Demo sign-ins, all with the password {academy.demo_password()}\n{rows}\n")
        except DomainError as error:
            raise CommandError(error.message) from None

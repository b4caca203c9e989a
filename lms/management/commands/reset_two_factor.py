from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from accounts.credentials import two_factor
from accounts.errors import UserNotFound
from accounts.models import User
from core.actors import SYSTEM
from core.errors import DomainError
from core.lookups import fetch


class Command(BaseCommand):
    help = "Turn two-factor sign-in off for someone who has lost their app and codes, such as the last admin."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("person", help="An email address, a username, or a student or lecturer id.")

    def handle(self, *, person: str, **options: Any) -> None:
        try:
            user = fetch(User.objects.existing().known_as(person), UserNotFound)
            two_factor.reset(user, actor=SYSTEM)
        except DomainError as error:
            raise CommandError(error) from None
        self.stdout.write(f"{user} can now sign in without a code.")

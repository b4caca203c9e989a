from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from accounts.models import Role, User
from core.errors import DomainError


class AuthoringCommand(BaseCommand):
    """A command that acts as a platform admin, and reports a refusal in one line."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--as", dest="email", help="The platform admin to act as. By default, the first.")

    def run(self, actor: User, **options: Any) -> None:
        raise NotImplementedError

    def handle(self, *args: Any, email: str | None, **options: Any) -> None:
        admins = User.objects.active().filter(role=Role.PLATFORM_ADMIN).order_by("pk")
        actor = (admins.filter(email__iexact=email) if email else admins).first()
        if actor is None:
            raise CommandError(f"{email} is not a platform admin." if email else "Run `lms setup` first.")
        try:
            self.run(actor, **options)
        except DomainError as error:
            raise CommandError(error.message) from None
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}." if error.filename else error) from None

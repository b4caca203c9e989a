"""Domain errors. Operations raise them; pages, admin and the API each turn them into their own error response."""

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


class DomainError(Exception):
    """A refusal that a person can act on. `field` names the input at fault, where there is one."""

    default_message: StrOrPromise = ""
    default_field: str | None = None
    status = 400

    def __init__(self, message: StrOrPromise | None = None, field: str | None = None) -> None:
        self.message = str(message or self.default_message)
        self.field = field or self.default_field
        super().__init__(self.message)


class Invalid(DomainError):
    default_message = _("That is not valid.")


class TooLarge(Invalid):
    default_message = _("That is too large.")
    status = 413


class NotSignedIn(DomainError):
    default_message = _("Sign in to continue.")
    status = 401


class Forbidden(DomainError):
    default_message = _("You do not have permission to do that.")
    status = 403


class NotFound(DomainError):
    default_message = _("That could not be found.")
    status = 404


class Conflict(DomainError):
    default_message = _("That already exists.")
    status = 409


class Unavailable(DomainError):
    """Something that is needed is down or busy. That may pass, so a job that meets this is tried again."""

    status = 503


class Busy(Unavailable):
    """Another transaction held a lock for too long."""

    default_message = _("Someone else is changing this at the moment. Nothing was saved: try again.")


class TooManyRequests(DomainError):
    default_message = _("Too many attempts. Wait a moment, then try again.")
    status = 429

    def __init__(self, message: StrOrPromise | None = None, *, retry_after: int = 60) -> None:
        super().__init__(message)
        self.retry_after = max(retry_after, 1)

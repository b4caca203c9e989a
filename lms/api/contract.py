"""What differs between contracts: their paths, their rate limits, and the format and wording of their errors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http.multipartparser import MultiPartParserError
from rest_framework.exceptions import APIException, ValidationError

from accounts.errors import OtpRequired, TwoFactorSetupRequired, WrongOtp
from core import disk
from core.errors import DomainError, TooLarge


class Wire(NamedTuple):
    """A contract's own status, message or code for an error. What is left as None keeps the general value."""

    status: int | None = None
    message: str | None = None
    code: str | None = None


Wording = Mapping[type[Exception], Wire]

#: No contract defines errors for two-factor sign-in, so all use these. Clients tell the cases apart by them.
TWO_FACTOR: Wording = {
    OtpRequired: Wire(401, "Two-factor code required", "OTP_REQUIRED"),
    WrongOtp: Wire(401, "Invalid two-factor code", "OTP_INVALID"),
    TwoFactorSetupRequired: Wire(code="TWO_FACTOR_SETUP_REQUIRED"),
}


@dataclass
class Problem:
    error: Exception
    status: int
    message: str
    code: str = ""
    #: Messages by the contract's name for each field. Nested names are joined with dots.
    fields: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Contract:
    name: str
    #: Builds the error body. Its return annotation is the schema.
    failure: Callable[[Problem], Any]
    #: Looked up along the error's class hierarchy, most specific first. ValidationError is a refused body or query.
    wording: Wording = field(default_factory=dict)
    rate: str = "100/m"

    def problem(
        self, error: Exception, wording: Wording | None = None, names: Mapping[str, str] | None = None
    ) -> Problem:
        """`wording` is one operation's own; `names` turns the domain's field names into the contract's."""
        problem = _describe(error, names or {})
        wire = self.wire(type(error), wording)
        problem.status, problem.message = wire.status or problem.status, wire.message or problem.message
        problem.code = wire.code or ""
        return problem

    def wire(self, kind: type[Exception], wording: Wording | None = None) -> Wire:
        tables = (wording or {}, self.wording, TWO_FACTOR)
        found = [table[base] for base in kind.__mro__ for table in tables if base in table]
        return Wire(*(next(filter(None, values), None) for values in zip(*found, strict=True)))


def _describe(error: Exception, names: Mapping[str, str]) -> Problem:
    if isinstance(error, RequestDataTooBig):
        error = TooLarge("The request body is larger than the limit of 2 MB.")
    elif disk.is_full(error):
        error = disk.DiskFull()
    if isinstance(error, DomainError):
        fields = {names.get(error.field, error.field): [error.message]} if error.field else {}
        return Problem(error, error.status, error.message, fields=fields)
    if isinstance(error, ValidationError):
        fields = {}
        for name, message in _flatten(error.detail):
            fields.setdefault(name or "body", []).append(message)
        name, messages = next(iter(fields.items()))
        return Problem(error, 400, f"{name}: {messages[0]}", fields=fields)
    if isinstance(error, APIException):
        return Problem(error, error.status_code, str(error.detail))
    if isinstance(error, SuspiciousOperation | MultiPartParserError):
        return Problem(error, 400, "The request is malformed.")
    if isinstance(error, OperationalError | InterfaceError):
        return Problem(error, 503, "The service is unavailable for a moment. Try again.")
    return Problem(error, 500, "Internal server error")


def _flatten(detail: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(detail, str):
        yield path, str(detail)
        return
    for key, value in detail.items() if isinstance(detail, dict) else enumerate(detail):
        is_named = key != "non_field_errors" and not (isinstance(detail, list) and isinstance(value, str))
        yield from _flatten(value, f"{path}.{key}".lstrip(".") if is_named else path)

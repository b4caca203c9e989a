"""The mobile contract's envelope, paging and error codes."""

from collections.abc import Callable, Mapping
from datetime import datetime
from decimal import Decimal
from http import HTTPStatus
from typing import Any, Generic, Literal, TypedDict, TypeVar

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from accounts import errors as accounts
from assessments import errors as assessments
from core.errors import Invalid, NotSignedIn, TooLarge
from core.idempotency import KeyReused, ResultUnknown
from courses.access.pacing import NotYetOpen, OutOfOrder
from courses.errors import (
    AlreadyEnrolled,
    CourseNotPublished,
    EnrollmentExpired,
    NotEnrolled,
    PostHidden,
    RequirementNotMet,
)
from lms.api import fields
from lms.api.contract import Contract, Problem, Wire, Wording
from lms.api.views import ContractView
from lms.api.wire import iso, page_of
from payments.errors import PaymentAlreadyPending

T = TypeVar("T")
MAX_PER_PAGE = 50


class Reply(TypedDict, Generic[T]):
    success: Literal[True]
    data: T
    message: str | None
    meta: None


Pagination = TypedDict(
    "Pagination",
    {"current_page": int, "last_page": int, "per_page": int, "total": int, "from": int | None, "to": int | None},
)


class Meta(TypedDict):
    pagination: Pagination


class Paged(TypedDict, Generic[T]):
    success: Literal[True]
    data: list[T]
    message: None
    meta: Meta


class Failure(TypedDict):
    success: Literal[False]
    data: None
    message: str
    errors: dict[str, list[str]]
    code: str


class PageQuery(serializers.Serializer):
    page = fields.QueryNumber(default=1)
    per_page = fields.QueryNumber(default=15, cut_to=MAX_PER_PAGE, help_text="More than 50 is cut to 50.")


def ok(data: T) -> Reply[T]:
    return {"success": True, "data": data, "message": None, "meta": None}


def done(message: str) -> Reply[None]:
    return {"success": True, "data": None, "message": message, "meta": None}


def paged(rows: QuerySet[Any] | list[Any], query: Mapping[str, Any], show: Callable[[Any], T]) -> Paged[T]:
    page = page_of(rows, query["page"], query["per_page"])
    skipped = (page.number - 1) * page.size
    pagination: Pagination = {
        "current_page": page.number,
        "last_page": max(page.count, 1),
        "per_page": page.size,
        "total": page.total,
        "from": skipped + 1 if page.rows else None,
        "to": skipped + len(page.rows) if page.rows else None,
    }
    return {"success": True, "data": list(map(show, page.rows)), "message": None, "meta": {"pagination": pagination}}


def failure(problem: Problem) -> Failure:
    """A failure that the contract has no code for takes the name of its status, such as NOT_FOUND."""
    code = problem.code or HTTPStatus(problem.status).name
    errors = problem.fields or ({"body": [problem.message]} if problem.status == 422 else {})
    return {"success": False, "data": None, "message": problem.message, "errors": errors, "code": code}


def moment(value: datetime | None) -> str | None:
    return iso(value, "seconds")


def two_places(value: Decimal) -> str:
    return f"{value:.2f}"


UNPROCESSABLE = Wire(422, code="VALIDATION_ERROR")
WORDING: Wording = {
    ValidationError: UNPROCESSABLE,
    Invalid: UNPROCESSABLE,
    TooLarge: Wire(413, code="TOO_LARGE"),
    KeyReused: Wire(422, code="IDEMPOTENCY_KEY_REUSED"),
    ResultUnknown: Wire(code="IDEMPOTENCY_KEY_IN_USE"),
    NotSignedIn: Wire(code="UNAUTHENTICATED"),
    accounts.EmailTaken: UNPROCESSABLE,
    accounts.BadCredentials: Wire(code="INVALID_CREDENTIALS"),
    accounts.TokenExpired: Wire(code="TOKEN_EXPIRED"),
    accounts.DeviceBlocked: Wire(code="DEVICE_BLOCKED"),
    accounts.EmailNotVerified: Wire(code="EMAIL_NOT_VERIFIED"),
    accounts.AccountInactive: Wire(code="ACCOUNT_INACTIVE"),
    accounts.ApprovalPending: Wire(code="ACCOUNT_INACTIVE"),
    accounts.PasswordChangeRequired: Wire(code="PASSWORD_CHANGE_REQUIRED"),
    CourseNotPublished: Wire(message="This course is not available.", code="COURSE_NOT_PUBLISHED"),
    NotEnrolled: Wire(code="NOT_ENROLLED"),
    EnrollmentExpired: Wire(code="ENROLLMENT_EXPIRED"),
    NotYetOpen: Wire(code="LESSON_NOT_RELEASED"),
    OutOfOrder: Wire(code="LESSON_OUT_OF_ORDER"),
    PostHidden: Wire(code="HIDDEN_BY_MODERATOR"),
    RequirementNotMet: Wire(code="REQUIREMENT_NOT_MET"),
    assessments.NoAttemptsLeft: Wire(code="NO_ATTEMPTS_LEFT"),
    assessments.AlreadyPassed: Wire(code="ALREADY_PASSED"),
    assessments.AttemptClosed: Wire(code="ATTEMPT_CLOSED"),
    assessments.ResubmissionClosed: Wire(code="RESUBMISSION_CLOSED"),
    AlreadyEnrolled: Wire(code="ALREADY_ENROLLED"),
    PaymentAlreadyPending: Wire(code="PAYMENT_ALREADY_PENDING"),
}
MOBILE = Contract("Mobile", failure, WORDING, rate="60/m")


class MobileView(ContractView):
    contract = MOBILE

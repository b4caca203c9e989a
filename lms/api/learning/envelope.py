"""The learning contract's two envelopes: `/courses` and `/user` wrap their replies, and the rest do not."""

from typing import Generic, Literal, NotRequired, TypedDict, TypeVar

from rest_framework.exceptions import ValidationError

from accounts.errors import AccountInactive, EmailNotVerified, EmailTaken, UserNotFound
from core.errors import Invalid, NotSignedIn, TooManyRequests
from courses.errors import AlreadyEnrolled, CourseNotFound, LessonNotFound, ModuleNotFound, NotEnrolled, PaymentRequired
from institutions.errors import BatchNotFound, InstitutionNotFound, SlugTaken
from lms.api.contract import Contract, Problem, Wording
from lms.api.views import ContractView, said

T = TypeVar("T")
INVALID_INPUT = "Invalid input"


class Wrapped(TypedDict, Generic[T]):
    success: Literal[True]
    data: T


class Details(TypedDict):
    fieldErrors: dict[str, list[str]]


class RawFailure(TypedDict):
    error: str
    details: NotRequired[Details]


class WrappedError(TypedDict):
    code: str
    message: str
    statusCode: int
    details: NotRequired[Details]


class WrappedFailure(TypedDict):
    success: Literal[False]
    error: WrappedError


def wrap(data: T) -> Wrapped[T]:
    return {"success": True, "data": data}


def raw_failure(problem: Problem) -> RawFailure:
    if problem.fields and isinstance(problem.error, ValidationError | Invalid):
        # A bare Invalid is a model's own check of a field, which a client cannot tell from a serializer's.
        message = INVALID_INPUT if type(problem.error) is Invalid else problem.message
        return {"error": message, "details": {"fieldErrors": problem.fields}}
    return {"error": problem.message}


def wrapped_failure(problem: Problem) -> WrappedFailure:
    raw = raw_failure(problem)
    error: WrappedError = {"code": raw["error"], "message": raw["error"], "statusCode": problem.status}
    if details := raw.get("details"):
        error["details"] = details
    return {"success": False, "error": error}


WORDING: Wording = {
    ValidationError: said(INVALID_INPUT),
    NotSignedIn: said("Not authenticated"),
    TooManyRequests: said("Rate limit exceeded"),
    AccountInactive: said("Account is deactivated. Please contact support."),
    EmailNotVerified: said("Please verify your email before logging in"),
    EmailTaken: said("Email already registered"),
    UserNotFound: said("User not found"),
    InstitutionNotFound: said("Organization not found"),
    SlugTaken: said("Slug already in use"),
    BatchNotFound: said("Batch not found in this organization"),
    CourseNotFound: said("Course not found"),
    ModuleNotFound: said("Module not found"),
    LessonNotFound: said("Lesson not found"),
    NotEnrolled: said("Subscription required"),
    PaymentRequired: said("Subscription required"),
    AlreadyEnrolled: said("Already enrolled in this course"),
}
RAW = Contract("Learning", raw_failure, WORDING)
WRAPPED = Contract("Learning", wrapped_failure, WORDING)


class RawView(ContractView):
    contract = RAW


class WrappedView(ContractView):
    contract = WRAPPED

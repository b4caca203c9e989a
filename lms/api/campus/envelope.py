"""The campus contract's replies are bare objects; a failure is `{"error": …}`."""

from typing import NotRequired, TypedDict

from rest_framework.exceptions import ValidationError

from accounts.errors import BadCode, BadCredentials, BadToken, EmailTaken, PasswordReused, WrongPassword
from core.errors import NotSignedIn, TooManyRequests
from institutions.errors import AdminLimitReached, InstitutionNotFound
from institutions.members.admins import MAX_ADMINS
from lms.api.contract import Contract, Problem, Wire, Wording
from lms.api.views import ContractView, said


class Message(TypedDict):
    message: str


class Detail(TypedDict):
    field: str
    message: str


class Failure(TypedDict):
    error: str
    field: NotRequired[str]
    details: NotRequired[list[Detail]]


def failure(problem: Problem) -> Failure:
    if isinstance(problem.error, ValidationError):
        details: list[Detail] = [
            {"field": name, "message": message} for name, messages in problem.fields.items() for message in messages
        ]
        return {"error": problem.message, "details": details}
    if problem.fields and not isinstance(problem.error, EmailTaken | BadCode):
        return {"error": problem.message, "field": next(iter(problem.fields))}
    return {"error": problem.message}


WORDING: Wording = {
    ValidationError: said("Validation error"),
    NotSignedIn: said("Access token required"),
    BadToken: said("Invalid or expired token"),
    BadCredentials: said("Invalid credentials"),
    BadCode: said("Invalid or expired code"),
    TooManyRequests: said("Rate limit exceeded"),
    EmailTaken: Wire(400, "Email already registered"),
    WrongPassword: said("The current password you entered is incorrect. Please check and try again."),
    PasswordReused: said(
        "You cannot reuse a recent password. Please choose a different password that you haven't used before."
    ),
    InstitutionNotFound: said("Institution not found or inactive. Please contact system administrator."),
    AdminLimitReached: said(
        f"This institution has reached the maximum number of admins ({MAX_ADMINS}). "
        "Please contact your institution administrator."
    ),
}
CAMPUS = Contract("Campus", failure, WORDING)


class CampusView(ContractView):
    contract = CAMPUS

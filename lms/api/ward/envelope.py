"""The ward contract's envelope."""

from typing import Generic, Literal, TypedDict, TypeVar

from accounts.errors import UsernameTaken
from core.errors import Conflict
from institutions.errors import InstitutionNotFound, WardNotFound
from institutions.students.credentials import BadTemporaryCredentials
from lms.api.contract import Contract, Problem, Wire
from lms.api.views import ContractView, said

T = TypeVar("T")


class Told(TypedDict):
    success: Literal[True]
    message: str


class Given(TypedDict, Generic[T]):
    success: Literal[True]
    data: T


class GivenAndTold(TypedDict, Generic[T]):
    success: Literal[True]
    data: T
    message: str


class Failure(TypedDict):
    success: Literal[False]
    error: str


def failure(problem: Problem) -> Failure:
    return {"success": False, "error": problem.message}


WARD = Contract(
    "Ward",
    failure,
    {
        Conflict: Wire(400),
        UsernameTaken: said("Username already taken"),
        BadTemporaryCredentials: said("Invalid temporary credentials"),
        InstitutionNotFound: said("Organization not found"),
        WardNotFound: said("Enrollment not found"),
    },
)


class WardView(ContractView):
    contract = WARD

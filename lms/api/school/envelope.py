"""The school contract's envelopes, paging and error codes."""

from collections.abc import Callable
from typing import Any, Generic, Literal, NotRequired, TypedDict, TypeVar
from uuid import UUID

from django.db.models import Model, QuerySet
from rest_framework import serializers

from accounts.errors import BadCredentials, LastPlatformAdmin
from accounts.permissions import Allow
from core.lookups import fetch
from institutions.errors import BatchFull, BatchNotFound, NotYours
from institutions.models import Batch, Institution
from institutions.permissions import institution_managed_by
from lms.api.contract import Contract, Problem, Wire, Wording
from lms.api.fields import MAX_INTEGER, Id
from lms.api.streaming import whole_list
from lms.api.views import ContractView, said
from lms.api.wire import page_of
from scheduling.attendance_list import AttendanceList
from scheduling.errors import InvalidBatchChange

T = TypeVar("T")
M = TypeVar("M", bound=Model)

PAGE_SIZE, MAX_PAGE_SIZE = 20, 100
#: For an error whose wording names no code of its own.
CODES = {
    401: "AUTHENTICATION_ERROR",
    403: "AUTHORIZATION_ERROR",
    404: "NOT_FOUND",
    409: "ALREADY_EXISTS",
    429: "RATE_LIMIT_EXCEEDED",
}


class Success(TypedDict, Generic[T]):
    success: Literal[True]
    data: T
    message: NotRequired[str]


class Pagination(TypedDict):
    total: int
    page: int
    limit: int
    totalPages: int


class Paged(TypedDict, Generic[T]):
    success: Literal[True]
    data: list[T]
    pagination: Pagination
    message: NotRequired[str]


class Told(TypedDict):
    success: Literal[True]
    message: str


class Failure(TypedDict):
    success: Literal[False]
    message: str
    error: str
    statusCode: int


class PageQuery(serializers.Serializer):
    """The base of every list's query."""

    page = serializers.IntegerField(min_value=1, max_value=MAX_INTEGER, required=False)
    limit = serializers.IntegerField(min_value=1, required=False, help_text=f"More than {MAX_PAGE_SIZE} is cut.")


class ForInstitution(serializers.Serializer):
    organizationId = Id(source="institution", required=False, help_text="For an admin of several institutions.")


class AdminQuery(PageQuery, ForInstitution):
    pass


def success(data: T, message: str = "") -> Success[T]:
    return {"success": True, "data": data, "message": message} if message else {"success": True, "data": data}


def paged(
    rows: QuerySet[M] | AttendanceList, query: dict[str, Any], shape: Callable[[M], T], *, size: int | None = PAGE_SIZE
) -> Paged[T]:
    """One page of ordered rows. With `size=None` the list is complete unless the query has `page` or `limit`."""
    if size is None and "page" not in query and "limit" not in query:
        return whole_list(rows.in_chunks() if isinstance(rows, AttendanceList) else [list(rows)], shape, _as_one_page)
    page = page_of(rows, query.get("page", 1), min(query.get("limit", size or PAGE_SIZE), MAX_PAGE_SIZE))
    return {
        "success": True,
        "data": [shape(row) for row in page.rows],
        "pagination": {"total": page.total, "page": page.number, "limit": page.size, "totalPages": page.count},
    }


def _as_one_page(data: list[T], total: int) -> Paged[T]:
    whole: Pagination = {"total": total, "page": 1, "limit": total, "totalPages": int(bool(total))}
    return {"success": True, "data": data, "pagination": whole}


def matching(rows: QuerySet[M], query: dict[str, Any], *names: str) -> QuerySet[M]:
    """Apply those of these filters that were sent. Each one's `source` is its lookup."""
    return rows.filter(**{name: query[name] for name in names if name in query})


def failure(problem: Problem) -> Failure:
    general = "INTERNAL_ERROR" if problem.status >= 500 else CODES.get(problem.status, "VALIDATION_ERROR")
    return {
        "success": False,
        "message": problem.message,
        "error": problem.code or general,
        "statusCode": problem.status,
    }


WORDING: Wording = {
    BadCredentials: said("Invalid email or password"),
    # In this contract a 409 means a duplicate.
    LastPlatformAdmin: Wire(400),
    NotYours: Wire(code="OWNERSHIP_ERROR"),
    BatchFull: Wire(code="BATCH_FULL"),
    InvalidBatchChange: Wire(code="INVALID_BATCH_CHANGE"),
}
SCHOOL = Contract("School", failure, WORDING)


class SchoolView(ContractView):
    contract = SCHOOL
    allow = Allow.UNVERIFIED_GUEST

    @property
    def institutions(self) -> QuerySet[Institution]:
        """Where the caller belongs. Someone else's object there is an OWNERSHIP_ERROR; anywhere else, NOT_FOUND."""
        return Institution.objects.known_to(self.user)

    def managed(self, values: dict[str, Any]) -> QuerySet[Institution]:
        """The institutions that an admin's list covers."""
        managed = Institution.objects.managed_by(self.user)
        return managed.filter(pk=self.acting_for(values).pk) if "institution" in values else managed

    def acting_for(self, values: dict[str, Any]) -> Institution:
        return institution_managed_by(self.user, values.get("institution"))

    def batch(self, batch_id: UUID | str) -> Batch:
        batches = Batch.objects.existing().filter(institution__in=self.institutions)
        return fetch(batches.select_related("institution"), BatchNotFound, pk=batch_id)

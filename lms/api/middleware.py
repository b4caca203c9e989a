"""Answers contract routes directly, without the sessions, CSRF and messages that only pages need."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.urls import Resolver404, resolve

from core.errors import DomainError, Invalid, NotFound
from lms.api.contract import Contract
from lms.api.urls import contract_at


class ContractMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        path = request.path_info.removesuffix("/")
        contract = contract_at(path)
        if contract is None:
            return self.get_response(request)
        if "\x00" in path:
            return refusal_in(contract, NotFound("Route not found"))
        if "%00" in request.META.get("QUERY_STRING", ""):
            return refusal_in(contract, Invalid("The query cannot hold a NUL character."))
        try:
            request.resolver_match = match = resolve(path, "lms.api.urls")
        except Resolver404:
            if _is_page(path):
                request.path_info = path
                return self.get_response(request)
            return refusal_in(contract, NotFound("Route not found"))
        response = match.func(request, **match.kwargs)
        if hasattr(response, "render"):
            response.render()
        # Replies depend on who asks, and some hold links that are good for minutes.
        response.setdefault("Cache-Control", "no-store")
        return response


def refusal_in(contract: Contract, error: DomainError) -> JsonResponse:
    problem = contract.problem(error)
    return JsonResponse(contract.failure(problem), status=problem.status)


def _is_page(path: str) -> bool:
    """A few contract routes, such as Google's callback, are pages with a session."""
    try:
        resolve(path)
    except Resolver404:
        return False
    return True

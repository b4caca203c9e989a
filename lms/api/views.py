"""The base of every contract view: authenticate, limit, parse, call, render, and one handler for every failure."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, wraps
from typing import Any, ClassVar, TypeVar, cast

from django.core.signals import got_request_exception
from django.http import HttpResponseBase, QueryDict
from rest_framework.exceptions import MethodNotAllowed, UnsupportedMediaType
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from accounts.models import SignIn, User
from accounts.permissions import Allow
from core import ratelimits
from core.errors import DomainError, NotSignedIn
from lms.api import idempotency
from lms.api.authentication import TokenAuthentication, refuse_foreign_origin
from lms.api.contract import Contract, Wire, Wording
from lms.api.parsing import AlwaysJSON, BoundedMultiPartParser, StrictJSONParser, takes_file

log = logging.getLogger(__name__)

Handler = TypeVar("Handler", bound=Callable[..., Any])


@dataclass(frozen=True)
class Operation:
    summary: str
    #: Serializers whose validated data reach the handler as `body` and `query`, keyed by each field's `source`.
    body: type[Serializer] | None = None
    query: type[Serializer] | None = None
    status: int = 200
    #: Anyone may call it. A token that is not good is then ignored.
    public: bool = False
    #: Raises if this user may not call it. It runs before the input is read; operations still check for themselves.
    permit: Callable[[User], None] | None = None
    #: Sign-in restrictions to ignore, besides those that the view ignores.
    allow: Allow = Allow.NONE
    #: A limit of its own in place of the contract's, or "" where the handler does the counting.
    rate: str | None = None
    #: Domain errors that it can raise, for the reference, and its own wording for some.
    raises: Sequence[type[DomainError]] = ()
    wording: Wording = field(default_factory=dict)
    #: The media type of a handler that returns its own HttpResponse.
    media: str = "application/json"


def operation(summary: str, **options: Any) -> Callable[[Handler], Handler]:
    """Declare a handler, with `Operation`'s options. It returns the whole JSON body; its annotation is the schema."""
    declared = Operation(summary, **options)

    def decorate(handler: Handler) -> Handler:
        def call(view: ContractView, request: Request, arguments: dict[str, Any]) -> HttpResponseBase:
            if declared.query:
                arguments["query"] = _validated(declared.query, _without_blanks(request.query_params))
            if declared.body:
                arguments["body"] = _validated(declared.body, _body_for(declared.body, request))
            result = handler(view, request, **arguments)
            if isinstance(result, HttpResponseBase):
                return result
            view.reply.data, view.reply.status_code = result, declared.status
            return view.reply

        @wraps(handler)
        def handle(view: ContractView, request: Request, **arguments: Any) -> HttpResponseBase:
            raw = request._request
            if "HTTP_IDEMPOTENCY_KEY" not in raw.META or not idempotency.takes_key(raw.method or "", raw.path_info):
                return call(view, request, arguments)
            body = request.data if declared.body else None
            return idempotency.respond_once(
                request, body, lambda: view.rendered(partial(call, view, request, arguments))
            )

        handle.operation = declared  # type: ignore[attr-defined]
        return cast(Handler, handle)

    return decorate


class ContractView(APIView):
    contract: ClassVar[Contract]
    #: The heading under which the reference lists it.
    section: ClassVar[str] = ""
    #: As `Operation`'s, for every handler of the view.
    permit: ClassVar[Callable[[User], None] | None] = None
    allow: ClassVar[Allow] = Allow.NONE

    http_method_names = ["get", "head", "post", "put", "patch", "delete"]
    authentication_classes: Sequence[Any] = [TokenAuthentication]
    parser_classes: Sequence[Any] = [StrictJSONParser, BoundedMultiPartParser]
    content_negotiation_class: Any = AlwaysJSON

    operation: Operation | None = None
    #: The response that will be sent, success or failure, for a handler to set cookies and headers on.
    reply: Response

    @property
    def user(self) -> User:
        """The caller of an operation that is not public."""
        return cast(User, self.request.user)

    @property
    def sign_in(self) -> SignIn:
        return cast(SignIn, self.request.auth)

    @classmethod
    def operation_for(cls, method: str) -> Operation | None:
        return getattr(getattr(cls, "get" if method == "HEAD" else method.lower(), None), "operation", None)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        self.reply, self.format_kwarg = Response(), None
        self.operation = declared = self.operation_for(request.method or "")
        if declared is None:
            raise MethodNotAllowed(request.method or "")
        refuse_foreign_origin(request)
        try:
            user = request.user
        finally:
            self.limit_rate(request, declared)
        if declared.public:
            return
        if not isinstance(user, User):
            raise NotSignedIn
        if permit := declared.permit or type(self).permit:
            permit(user)

    def limit_rate(self, request: Request, declared: Operation) -> None:
        if declared.rate == "":
            return
        group = f"{self.contract.name}.{type(self).__name__}" if declared.rate else self.contract.name
        # Signing up returns tokens, so limiting such a route by token would give each new account its own allowance.
        sign_in = None if declared.public and declared.rate else getattr(request, "_auth", None)
        key = f"user {sign_in.user_id}" if sign_in else None
        ratelimits.enforce(request._request, group, declared.rate or self.contract.rate, key)

    def rendered(self, respond: Callable[[], Any]) -> HttpResponseBase:
        """The response as it will be sent, whether `respond` returns or raises."""
        try:
            response = respond()
        except Exception as error:
            response = self.handle_exception(error)
        response = self.finalize_response(self.request, response)
        return response.render() if isinstance(response, Response) else response

    def handle_exception(self, exc: Exception) -> Response:
        declared = self.operation or Operation("")
        problem = self.contract.problem(exc, declared.wording, _wire_names(declared.body))
        if problem.status >= 500 and not isinstance(exc, DomainError):
            log.error("%s failed", type(self).__name__, exc_info=exc)
            if problem.status == 500:
                got_request_exception.send(None, request=self.request._request)
        self.reply.data, self.reply.status_code = self.contract.failure(problem), problem.status
        if problem.status == 401:
            self.reply["WWW-Authenticate"] = "Bearer"
        if retry_after := getattr(exc, "retry_after", 5 if problem.status == 503 else None):
            self.reply["Retry-After"] = str(retry_after)
        return self.reply


def said(message: str) -> Wire:
    """Wording that changes only the message."""
    return Wire(message=message)


def _validated(serializer: type[Serializer], data: Any) -> dict[str, Any]:
    parsed = serializer(data=data)
    parsed.is_valid(raise_exception=True)
    return parsed.validated_data


def _body_for(serializer: type[Serializer], request: Request) -> Any:
    """Forms are for files. In a form, DRF reads a missing boolean as false, so a partial update would lose data."""
    if not isinstance(request.data, QueryDict) or takes_file(serializer):
        return request.data
    if request.data:
        raise UnsupportedMediaType(request.content_type.partition(";")[0])
    return {}


def _without_blanks(query: QueryDict) -> dict[str, Any]:
    return {name: value for name, value in query.items() if value}


def _wire_names(body: type[Serializer] | None) -> Mapping[str, str]:
    return {str(member.source): name for name, member in body().fields.items()} if body else {}

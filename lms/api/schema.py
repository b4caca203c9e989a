"""The OpenAPI schema, built from each handler's `operation` and its return annotation."""

import re
from collections.abc import Mapping
from http import HTTPStatus
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints, is_typeddict
from uuid import UUID

from django.http import HttpResponseBase
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse
from rest_framework.exceptions import ValidationError

from accounts.errors import NotAdmitted
from core.errors import NotFound, NotSignedIn, TooManyRequests
from core.idempotency import KeyReused, ResultUnknown
from lms.api import idempotency
from lms.api.parsing import takes_file

_SCALARS: dict[Any, dict[str, Any]] = {
    str: {"type": "string"},
    int: {"type": "integer"},
    float: {"type": "number"},
    bool: {"type": "boolean"},
    UUID: {"type": "string", "format": "uuid"},
    NoneType: {"type": "null"},
    None: {"type": "null"},
    Any: {},
}
_SECURITY_SCHEMES = {
    "bearer": {"type": "http", "scheme": "bearer", "bearerFormat": "JWT"},
    "cookie": {"type": "apiKey", "in": "cookie", "name": "access_token"},
}


def schema_of(hint: Any, bound: Mapping[Any, dict[str, Any]] | None = None) -> dict[str, Any]:
    """The JSON schema of a type. drf-spectacular's own reader cannot follow a generic TypedDict, as envelopes are."""
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if isinstance(hint, TypeVar):
        return (bound or {})[hint]
    if origin is Literal:
        return {**_SCALARS[type(arguments[0])], "enum": list(arguments)}
    members = [schema_of(argument, bound) for argument in arguments]
    if origin in (Union, UnionType):
        return {"anyOf": members}
    if origin is list:
        return {"type": "array", "items": members[0]}
    if origin is dict:
        return {"type": "object", "additionalProperties": members[1]}
    if is_typeddict(origin):
        inner = dict(zip(getattr(origin, "__parameters__", ()), members, strict=True))
        properties = {name: schema_of(member, inner) for name, member in get_type_hints(origin).items()}
        return {"type": "object", "properties": properties, "required": sorted(origin.__required_keys__)}
    return dict(_SCALARS[hint])


class ContractSchema(AutoSchema):
    view: Any

    @property
    def declared(self) -> Any:
        return self.view.operation_for(self.method)

    def is_excluded(self) -> bool:
        return self.declared is None

    def get_tags(self) -> list[str]:
        return [f"{self.view.contract.name}: {self.view.section}"]

    def get_summary(self) -> str:
        return self.declared.summary

    def get_description(self) -> str:  # type: ignore[override]
        return getattr(self.view, self.method.lower()).__doc__ or ""

    def get_operation_id(self) -> str:
        return "_".join([self.method.lower(), *re.findall(r"[a-z0-9]+", self.path.lower())])

    def get_auth(self) -> list[Any]:
        schemes: list[Any] = [{name: []} for name in _SECURITY_SCHEMES]
        return [{}, *schemes] if self.declared.public else schemes

    def get_override_parameters(self) -> list[Any]:
        parameters: list[Any] = [self.declared.query] if self.declared.query else []
        if idempotency.takes_key(self.method, self.path):
            text = "Optional. The same request with the same key is carried out once, and gets the first reply."
            kind = {"type": "string", "minLength": 1, "maxLength": idempotency.LONGEST_KEY}
            parameters.append(OpenApiParameter(idempotency.HEADER, kind, OpenApiParameter.HEADER, description=text))
        return parameters

    def get_request_serializer(self) -> Any:
        if (body := self.declared.body) is None:
            return None
        return {"multipart/form-data" if takes_file(body) else "application/json": body}

    def get_serializer_name(self, serializer: Any, direction: Any) -> str:
        package = type(serializer).__module__.split(".")[2]
        return f"{package.title()}{type(serializer).__name__}"

    def get_response_serializers(self) -> Any:
        declared, contract = self.declared, self.view.contract
        reply = get_type_hints(getattr(self.view, self.method.lower()))["return"]
        if declared.status in (204, 302):
            body = None
        elif isinstance(reply, type) and issubclass(reply, HttpResponseBase):
            body = {"type": "string"}
        else:
            body = schema_of(reply)
        responses = {(declared.status, declared.media): OpenApiResponse(body, HTTPStatus(declared.status).phrase)}
        failure = schema_of(get_type_hints(contract.failure)["return"])
        for kind in self._errors():
            problem = contract.problem(self._example_of(kind), declared.wording)
            refusal = OpenApiResponse(failure, HTTPStatus(problem.status).phrase, examples=[])
            refusal = responses.setdefault((problem.status, "application/json"), refusal)
            example = OpenApiExample(kind.__name__, contract.failure(problem), summary=problem.message)
            refusal.examples = [*refusal.examples, example]
        return {**responses, "default": OpenApiResponse(failure, "Any other failure")}

    def _inputs(self) -> list[str]:
        return [name for part in (self.declared.body, self.declared.query) if part for name in part().fields]

    def _example_of(self, kind: type[Exception]) -> Exception:
        if kind is ValidationError:
            return ValidationError({name: ["This value is not valid."] for name in self._inputs()[:1]})
        return kind()

    def _errors(self) -> list[type[Exception]]:
        declared = self.declared
        return [
            *([ValidationError] if declared.body or declared.query else []),
            *([] if declared.public else [NotSignedIn, NotAdmitted]),
            *([NotFound] if "{" in self.path or "organizationId" in self._inputs() else []),
            *([KeyReused, ResultUnknown] if idempotency.takes_key(self.method, self.path) else []),
            *declared.raises,
            *declared.wording,
            TooManyRequests,
        ]


def group_by_contract(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    tags = sorted({tag for path in result["paths"].values() for member in path.values() for tag in member["tags"]})
    groups: dict[str, list[str]] = {}
    for tag in tags:
        groups.setdefault(tag.partition(": ")[0], []).append(tag)
    result["tags"] = [{"name": tag, "x-displayName": tag.partition(": ")[2]} for tag in tags]
    result["x-tagGroups"] = [{"name": name, "tags": members} for name, members in groups.items()]
    result.setdefault("components", {})["securitySchemes"] = _SECURITY_SCHEMES
    return result

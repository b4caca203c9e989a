"""Three paths that each belong to several contracts. The keys in the body decide which contract answers."""

import json
from typing import Any, ClassVar, NamedTuple

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest
from django.urls import path
from drf_spectacular.openapi import AutoSchema
from rest_framework.views import APIView

from lms.api.campus import auth as campus
from lms.api.school import login as school
from lms.api.views import ContractView
from lms.api.ward import auth as ward


class Variant(NamedTuple):
    """The view that answers a body which has one key, and perhaps lacks another."""

    view: type[ContractView]
    key: str
    without: str | None = None

    def __str__(self) -> str:
        return f"With `{self.key}` in the body" + (f", and no `{self.without}`" if self.without else "")


class SharedSchema(AutoSchema):
    """One operation, whose bodies and replies are those of any variant."""

    view: Any

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        marked = {str(each): self._describe(each.view, *args, **kwargs) for each in self.view.variants}
        otherwise = self._describe(self.view.otherwise, *args, **kwargs)
        parts = marked | {"Otherwise": otherwise}
        statuses = sorted({status for part in parts.values() for status in part["responses"]})
        return {
            **otherwise,
            "tags": list(dict.fromkeys(tag for part in [otherwise, *marked.values()] for tag in part["tags"])),
            "description": "\n\n".join(
                f"**{when}** ({part['tags'][0]}): {part['summary']}. {part.get('description', '')}"
                for when, part in parts.items()
            ),
            "requestBody": _either(*(part["requestBody"] for part in [otherwise, *marked.values()])),
            "responses": {
                status: _either(*(part["responses"].get(status) or _failure(part, status) for part in parts.values()))
                for status in statuses
            },
        }

    def _describe(self, variant: type[ContractView], *args: Any, **kwargs: Any) -> dict[str, Any]:
        view: Any = variant(request=self.view.request, format_kwarg=None, kwargs={})
        return view.schema.get_operation(*args, **kwargs)


class SharedPath(APIView):
    #: The first that fits answers.
    variants: ClassVar[list[Variant]]
    #: It also answers a body that cannot be read, and a wrong method.
    otherwise: ClassVar[type[ContractView]]

    schema = SharedSchema()
    http_method_names = ["post"]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self.post(request)

    def post(self, request: HttpRequest) -> Any:
        keys = _keys(request)
        fitting = (each.view for each in self.variants if each.key in keys and each.without not in keys)
        return next(fitting, self.otherwise).as_view()(request)


class Login(SharedPath):
    variants = [Variant(campus.LoginView, "userType"), Variant(ward.LoginView, "username", without="email")]
    otherwise = school.LoginView


class ForgotPassword(SharedPath):
    variants = [Variant(campus.ForgotPasswordView, "userType")]
    otherwise = ward.ForgotPasswordView


class ResetPassword(SharedPath):
    variants = [Variant(campus.ResetPasswordView, "code")]
    otherwise = ward.ResetPasswordView


urlpatterns = [
    path("api/auth/login", Login.as_view()),
    path("api/auth/forgot-password", ForgotPassword.as_view()),
    path("api/auth/reset-password", ResetPassword.as_view()),
]


def _keys(request: HttpRequest) -> set[str]:
    if request.content_type != "application/json":
        return set()
    try:
        body = json.loads(request.body.decode("utf-8-sig"))
    except (ValueError, RecursionError, RequestDataTooBig):
        return set()
    return set(body) if isinstance(body, dict) else set()


def _failure(operation: dict[str, Any], status: str) -> dict[str, Any] | None:
    return None if status.startswith("2") else operation["responses"]["default"]


def _either(*parts: dict[str, Any] | None) -> dict[str, Any]:
    given = [part for part in parts if part]
    bodies = [part["content"]["application/json"] for part in given]
    examples = {
        f"{name}{place}": example
        for place, body in enumerate(bodies)
        for name, example in body.get("examples", {}).items()
    }
    either = {"schema": {"anyOf": [body["schema"] for body in bodies]}, **({"examples": examples} if examples else {})}
    return {**given[0], "content": {"application/json": either}}

"""Three paths that each belong to two contracts. A key in the body decides which contract answers."""

import json
from typing import Any, ClassVar

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest
from django.urls import path
from drf_spectacular.openapi import AutoSchema
from rest_framework.views import APIView

from lms.api.campus import auth as campus
from lms.api.school import login as school
from lms.api.views import ContractView
from lms.api.ward import auth as ward


class SharedSchema(AutoSchema):
    """One operation, whose bodies and replies are those of either variant."""

    view: Any

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        marked, otherwise = (self._describe(view, *args, **kwargs) for view in (self.view.marked, self.view.otherwise))
        variants = [(f"With `{self.view.marker}` in the body", marked), ("Otherwise", otherwise)]
        statuses = sorted({*marked["responses"], *otherwise["responses"]})
        return {
            **otherwise,
            "tags": list(dict.fromkeys(otherwise["tags"] + marked["tags"])),
            "description": "\n\n".join(
                f"**{when}** ({part['tags'][0]}): {part['summary']}. {part.get('description', '')}"
                for when, part in variants
            ),
            "requestBody": _either(otherwise["requestBody"], marked["requestBody"]),
            "responses": {
                status: _either(*(part["responses"].get(status) or _failure(part, status) for _, part in variants))
                for status in statuses
            },
        }

    def _describe(self, variant: type[ContractView], *args: Any, **kwargs: Any) -> dict[str, Any]:
        view: Any = variant(request=self.view.request, format_kwarg=None, kwargs={})
        return view.schema.get_operation(*args, **kwargs)


class SharedPath(APIView):
    marker: ClassVar[str]
    marked: ClassVar[type[ContractView]]
    #: It also answers a body that cannot be read, and a wrong method.
    otherwise: ClassVar[type[ContractView]]

    schema = SharedSchema()
    http_method_names = ["post"]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self.post(request)

    def post(self, request: HttpRequest) -> Any:
        variant = self.marked if self.marker in _keys(request) else self.otherwise
        return variant.as_view()(request)


class Login(SharedPath):
    marker, marked, otherwise = "userType", campus.LoginView, school.LoginView


class ForgotPassword(SharedPath):
    marker, marked, otherwise = "userType", campus.ForgotPasswordView, ward.ForgotPasswordView


class ResetPassword(SharedPath):
    marker, marked, otherwise = "code", campus.ResetPasswordView, ward.ResetPasswordView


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

"""A JSON client that checks every reply against the published schema."""

import json
import re
from datetime import timedelta
from functools import cache

from django.test import Client
from jsonschema import Draft202012Validator

from accounts.authentication import sign_ins, tokens
from accounts.models import SignIn
from accounts.permissions import Allow
from lms.api.reference import openapi_schema

# Any operation can answer these, so the schema leaves them to its default response.
GENERAL_STATUSES = {400, 403, 413, 415, 500, 503}


def token_for(user):
    sign_in = sign_ins.start(user, SignIn.Kind.CLIENT, allow=~Allow.NONE)
    return tokens.access_token(sign_in, timedelta(days=1))


@cache
def _responses(route, method):
    path = "/" + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", route)
    return openapi_schema()["paths"][path].get(method, {}).get("responses")


@cache
def _validator(route, method, status):
    responses = _responses(route, method)
    assert str(status) in responses or status in GENERAL_STATUSES, f"{method} /{route} does not declare {status}"
    content = responses.get(str(status), responses["default"]).get("content", {})
    return Draft202012Validator(content["application/json"]["schema"]) if "application/json" in content else None


class ApiClient(Client):
    """`post(path, {...})` sends JSON; `upload(path, {...})` sends a form. Cookies are kept."""

    def __init__(self, user=None, *, token=None, **defaults):
        if token := token or (user and token_for(user)):
            defaults["HTTP_AUTHORIZATION"] = f"Bearer {token}"
        super().__init__(**defaults)

    def request(self, **request):
        response = super().request(**request)
        match = response.wsgi_request.resolver_match
        method = request["REQUEST_METHOD"].lower()
        if match and hasattr(match.func, "cls") and _responses(match.route, method):
            validator = _validator(match.route, method, response.status_code)
            if validator:
                if response.streaming:
                    response._json = json.loads(response.getvalue())
                validator.validate(response.json())
        return response

    def send(self, method, path, body=None, **extra):
        data = b"" if body is None else body if isinstance(body, bytes) else json.dumps(body)
        return self.generic(method, path, data, "application/json", **extra)

    def post(self, path, body=None, **extra):
        return self.send("POST", path, body, **extra)

    def put(self, path, body=None, **extra):
        return self.send("PUT", path, body, **extra)

    def patch(self, path, body=None, **extra):
        return self.send("PATCH", path, body, **extra)

    def delete(self, path, body=None, **extra):
        return self.send("DELETE", path, body, **extra)

    def upload(self, path, data, **extra):
        return super().post(path, data, **extra)

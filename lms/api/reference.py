from functools import cache
from threading import Lock
from typing import Any

from csp.decorators import csp_update
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator

from lms.api import urls
from lms.api.learning import google

# The generator loads its extensions on first use, and crashes when two threads do that at once.
_generating = Lock()


@cache
def openapi_schema() -> dict[str, Any]:
    with _generating:
        return SchemaGenerator(patterns=[*urls.urlpatterns, *google.urlpatterns]).get_schema(public=True)


@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi_schema())


@require_safe
@csp_update({"style-src": ["'unsafe-inline'"]})
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")

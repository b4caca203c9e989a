from functools import cached_property

from csp.constants import HEADER
from csp.middleware import CSPMiddleware
from csp.utils import build_policy
from django.conf import settings
from django.http import HttpRequest, HttpResponseBase


class PolicyMiddleware(CSPMiddleware):
    """django-csp builds its header anew for every reply. The site's usual one is built once."""

    @cached_property
    def usual(self) -> str:
        return build_policy()

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        is_adjusted = any(name.startswith("_csp") for name in (*vars(request), *vars(response)))
        if is_adjusted or settings.DEBUG:
            return super().process_response(request, response)
        response.setdefault(HEADER, self.usual)
        return response

"""Pieces of a page that are drawn many times, rendered once in each process."""

from collections.abc import Hashable
from functools import lru_cache

from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import get_language


def fragment(template: str, **values: Hashable) -> SafeString:
    """Render a template from plain values, never rows. They are the cache key, so an edit shows at once."""
    return _render(template, get_language(), tuple(values.items()))


@lru_cache(maxsize=4096)
def _render(template: str, _language: str, values: tuple[tuple[str, Hashable], ...]) -> SafeString:
    return render_to_string(template, dict(values))

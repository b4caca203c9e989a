"""Django links a read-only relation to its page, whether or not the viewer may open that. These stand in for it."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db.models import Model
from django.utils.html import format_html


def link_column(field: Any, related: Model, address: str) -> Callable[[Model], str]:
    """With no `address`, it is plain text."""

    @admin.display(description=field.verbose_name)
    def column(_row: Model) -> str:
        return format_html('<a class="staff-link" href="{}">{}</a>', address, related) if address else str(related)

    column.__name__ = field.name
    return column

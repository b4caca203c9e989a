"""Picking a person or a course on a scoped page, though their own pages are for platform admins alone."""

from typing import Any

from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.db.models import Model, QuerySet
from django.http import HttpRequest

from accounts.models import User
from institutions.admin.scope import InstitutionScopedAdmin, choices_for


class ScopedAutocomplete(AutocompleteJsonView):
    """A field that a scoped page lists in `autocomplete_fields` offers what that page's form would accept."""

    def has_perm(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return self._is_offered() or super().has_perm(request, obj)

    def get_queryset(self) -> QuerySet[Any]:
        if not self._is_offered():
            return super().get_queryset()
        page, field = self.model_admin, self.source_field
        rows = choices_for(self.request, page.model, self._source_page().duties).complex_filter(
            field.get_limit_choices_to()
        )
        rows, has_repeats = page.get_search_results(self.request, rows, self.term)
        rows = rows.order_by(*page.get_ordering(self.request) or page.opts.ordering or [], "pk")
        return rows.distinct() if has_repeats else rows

    def serialize_result(self, obj: Model, to_field_name: str) -> dict[str, str]:
        result = super().serialize_result(obj, to_field_name)
        if isinstance(obj, User) and (known_as := obj.sign_in_name):
            result["text"] = f"{obj} ({known_as})"
        return result

    def _source_page(self) -> Any:
        site, source = self.model_admin.admin_site, self.source_field.model
        return site.get_model_admin(source) if site.is_registered(source) else None

    def _is_offered(self) -> bool:
        page = self._source_page()
        return (
            isinstance(page, InstitutionScopedAdmin)
            and self.source_field.name in page.get_autocomplete_fields(self.request)
            and page.allows(self.request)
        )

from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest


class InUseFilter(admin.RelatedFieldListFilter):
    """Offers only values that the list has, like RelatedOnlyFieldListFilter, but without reading every row."""

    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[tuple[Any, Any]]:
        is_used = Exists(model_admin.get_queryset(request).filter(**{self.field_path: OuterRef("pk")}))
        ordering = self.field_admin_ordering(field, request, model_admin)
        return field.get_choices(include_blank=False, limit_choices_to=Q(is_used), ordering=ordering)

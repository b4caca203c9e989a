from typing import Any

from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.admin import OperationAdmin, actor_of
from core.sorting import alphabetical
from courses.authoring import categories
from courses.models import Category


@admin.register(Category)
class CategoryAdmin(OperationAdmin):
    empty_hint = _("Categories let students narrow the catalogue.")
    list_display = ["name", "course_count"]
    search_fields = ["name"]
    fields = ["name"]
    ordering = [alphabetical("name")]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Category]:
        return super().get_queryset(request).annotate(course_count=Count("courses"))

    @admin.display(description=_("courses"), ordering="course_count")
    def course_count(self, category: Any) -> int:
        return category.course_count

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Category:
        return categories.create_category(values["name"], actor=actor_of(request))

    def update(self, request: HttpRequest, row: Category, values: dict[str, Any]) -> None:
        if values:
            categories.rename_category(row, values["name"], actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Category) -> None:
        categories.delete_category(row, actor=actor_of(request))

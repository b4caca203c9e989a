from django.contrib import admin

from core.admin import OperationAdmin, ReadOnlyMixin
from courses.models import Course


@admin.register(Course)
class CourseAdmin(ReadOnlyMixin, OperationAdmin):
    list_display = ["title", "is_published"]
    search_fields = ["search_text"]
    ordering = ["-created_at"]

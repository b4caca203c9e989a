from django.contrib import admin
from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext_lazy as _

from assessments.admin.base import WorkAdmin
from assessments.admin.forms import AssignmentForm
from assessments.models import Assignment


@admin.register(Assignment)
class AssignmentAdmin(WorkAdmin):
    empty_hint = _("An assignment belongs to a lesson. Students hand in work, and a teacher marks it.")
    form = AssignmentForm
    list_display = ["title", "course", "lesson", "due", "is_required", "is_published"]
    fieldsets = [
        (None, {"fields": ["title", "instructions"], "classes": ["staff-wide"]}),
        (_("Handing in"), {"fields": ["accepts", "due_at", "allows_resubmission", "is_published"]}),
        (_("Marking"), {"fields": ["points", "pass_mark", "is_required"]}),
    ]

    @admin.display(description=_("due"), ordering="due_at")
    def due(self, assignment: Assignment) -> str:
        return date_format(localtime(assignment.due_at), "j M Y, H:i T") if assignment.due_at else "–"

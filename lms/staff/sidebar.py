"""Admin's sidebar. An entry shows only to someone who may open its page."""

from typing import Any

from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

#: Each section's models, with their Material Symbols icon.
SECTIONS = {
    _("Courses"): {
        "courses.Course": "menu_book",
        "assessments.Quiz": "quiz",
        "assessments.Assignment": "edit_note",
        "courses.Category": "category",
        "courses.Enrollment": "how_to_reg",
        "courses.AccessPass": "all_inclusive",
        "courses.Certificate": "workspace_premium",
    },
    _("Moderation"): {
        "courses.Review": "reviews",
        "courses.LessonQuestion": "contact_support",
        "courses.LessonAnswer": "forum",
    },
    _("Money"): {
        "payments.PendingPayment": "fact_check",
        "payments.Payment": "receipt_long",
        "payments.Statement": "rule",
        "payments.Due": "pending_actions",
        "payments.BatchFee": "request_quote",
        "payments.Coupon": "sell",
        "payments.PassPlan": "confirmation_number",
        "payments.BankAccount": "account_balance_wallet",
    },
    _("People"): {
        "accounts.User": "person",
        "accounts.DeviceLimit": "devices",
        "lms.ErasureRequest": "person_remove",
    },
    _("Institutions"): {
        "institutions.Institution": "account_balance",
        "institutions.StudentMembership": "school",
        "institutions.TeacherMembership": "co_present",
        "institutions.AdminMembership": "shield_person",
        "institutions.Batch": "groups",
        "institutions.Seat": "event_seat",
        "courses.CourseAssignment": "assignment_add",
    },
    _("Rosters"): {
        "institutions.StudentRecord": "list_alt",
        "institutions.WardEnrollment": "child_care",
        "institutions.Guardianship": "family_restroom",
        "institutions.Import": "upload_file",
    },
    _("Classes"): {
        "scheduling.Timetable": "calendar_month",
        "scheduling.Attendance": "fact_check",
        "lms.Attention": "flag",
        "scheduling.Holiday": "event_busy",
        "scheduling.ChangeRequest": "swap_horiz",
        "scheduling.Guest": "person_add",
        "scheduling.Announcement": "campaign",
        "scheduling.Subject": "label",
    },
    _("System"): {"core.AuditEvent": "history", "core.Job": "sync"},
}


def sections(request: HttpRequest) -> list[dict[str, Any]]:
    groups: list[dict[str, Any]] = [{"items": [{"title": _("Home"), "icon": "home", "link": reverse("admin:index")}]}]
    groups[0]["items"].append({"title": _("Grades"), "icon": "grading", "link": reverse("teach_grades")})
    for title, entries in SECTIONS.items():
        pages = [(admin.site.get_model_admin(apps.get_model(label)), icon) for label, icon in entries.items()]
        if items := [_item(page, icon) for page, icon in pages if page.has_module_permission(request)]:
            groups.append({"title": title, "separator": True, "items": items})
    return groups


def _item(page: admin.ModelAdmin, icon: str) -> dict[str, Any]:
    link = reverse(f"admin:{page.opts.app_label}_{page.opts.model_name}_changelist")
    return {"title": capfirst(page.opts.verbose_name_plural), "icon": icon, "link": link}

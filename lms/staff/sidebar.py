"""Admin's sidebar. An entry shows only to someone who may open its page."""

from typing import Any, NamedTuple

from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


class Section(NamedTuple):
    title: StrOrPromise
    #: A name from Material Symbols.
    icon: str
    models: list[str]


SECTIONS = [
    Section(
        _("Courses"),
        "menu_book",
        [
            "courses.Course",
            "assessments.Quiz",
            "assessments.Assignment",
            "courses.Category",
            "courses.CourseAssignment",
            "courses.Enrollment",
            "courses.AccessPass",
            "courses.Certificate",
        ],
    ),
    Section(
        _("Students and staff"),
        "groups",
        [
            "institutions.StudentMembership",
            "institutions.TeacherMembership",
            "institutions.AdminMembership",
            "institutions.Import",
            "institutions.StudentRecord",
            "institutions.WardEnrollment",
            "institutions.Guardianship",
            "messaging.Thread",
            "accounts.User",
        ],
    ),
    Section(
        _("Classes"),
        "calendar_month",
        [
            "institutions.Batch",
            "institutions.Seat",
            "scheduling.Timetable",
            "scheduling.Attendance",
            "attention.Attention",
            "scheduling.Holiday",
            "scheduling.ChangeRequest",
            "scheduling.Guest",
            "scheduling.Announcement",
            "scheduling.Subject",
        ],
    ),
    Section(
        _("Money"),
        "account_balance_wallet",
        [
            "payments.PendingPayment",
            "payments.Payment",
            "payments.Statement",
            "payments.Due",
            "payments.BatchFee",
            "payments.Coupon",
            "payments.PassPlan",
            "payments.BankAccount",
        ],
    ),
    Section(_("Moderation"), "forum", ["courses.Review", "courses.LessonQuestion", "courses.LessonAnswer"]),
    Section(
        _("Site"),
        "settings",
        [
            "institutions.Institution",
            "notifications.Policy",
            "accounts.DeviceLimit",
            "privacy.ErasureRequest",
            "core.AuditEvent",
            "core.Job",
        ],
    ),
]
#: Pages with no entry of their own, under the entry that leads to them.
PARTS = {
    "courses.Course": ["courses.Module", "courses.Lesson", "courses.CourseFile"],
    "assessments.Quiz": ["assessments.Question"],
}


def sections(request: HttpRequest) -> list[dict[str, Any]]:
    top = [
        {"title": _("Home"), "icon": "home", "link": reverse("admin:index")},
        {"title": _("Grades"), "icon": "grading", "link": reverse("teach_grades")},
        {"title": _("Sent"), "icon": "outbox", "link": reverse("sent")},
    ]
    groups: list[dict[str, Any]] = [{"items": top}]
    for title, icon, models in SECTIONS:
        pages = [page_of(model) for model in models]
        if items := [_item(request, page) for page in pages if page.has_module_permission(request)]:
            groups.append({"title": title, "icon": icon, "items": items})
    return groups


def page_of(model: str) -> Any:
    return admin.site.get_model_admin(apps.get_model(model))


def list_url(model: str) -> str:
    return reverse(f"admin:{model.lower().replace('.', '_')}_changelist")


def _item(request: HttpRequest, page: admin.ModelAdmin) -> dict[str, Any]:
    link = list_url(page.opts.label)
    parts = map(list_url, PARTS.get(page.opts.label, []))
    title = capfirst(page.opts.verbose_name_plural)
    return {"title": title, "link": link, "active": request.path.startswith((link, *parts))}

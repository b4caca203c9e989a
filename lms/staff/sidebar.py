"""Admin's sidebar has an entry for each job, whose lists are its tabs. Each shows only to those who may open it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from institutions.models import Duty
from institutions.permissions import is_admin_somewhere, runs_a_school


class Page(NamedTuple):
    """A page outside admin, which any of these duties opens."""

    title: StrOrPromise
    url_name: str
    duties: Sequence[Duty]


class Job(NamedTuple):
    title: StrOrPromise
    #: A name from Material Symbols.
    icon: str
    #: Admin's lists are named by their models.
    tabs: Sequence[str | Page]
    #: Jobs with entries of their own at a school. Anywhere else their tabs join this one's.
    at_school: Sequence["Job"] = ()


JOBS = [
    Job(
        _("Students"),
        "school",
        ["institutions.StudentMembership", "institutions.Guardianship", "scheduling.Guest"],
        [
            Job(_("Admissions"), "how_to_reg", ["admissions.Application"]),
            Job(
                _("Imports"),
                "upload_file",
                ["institutions.Import", "institutions.StudentRecord", "institutions.WardEnrollment"],
            ),
        ],
    ),
    Job(_("Staff"), "badge", ["institutions.StaffMembership"]),
    Job(_("Batches"), "groups", ["institutions.Batch", "institutions.Seat", "scheduling.ChangeRequest"]),
    Job(
        _("Timetables"),
        "calendar_month",
        ["scheduling.Timetable", "scheduling.Holiday", "scheduling.Subject"],
        [
            Job(_("Attendance"), "fact_check", ["scheduling.Attendance"]),
            Job(_("Needs attention"), "flag", ["attention.Attention"]),
        ],
    ),
    Job(
        _("Courses"),
        "menu_book",
        [
            "courses.Course",
            "assessments.Quiz",
            "assessments.Assignment",
            "courses.Category",
            "courses.CourseAssignment",
            "courses.Enrollment",
            "courses.Certificate",
        ],
    ),
    Job(_("Grades"), "grading", [Page(_("Grades"), "teach_grades", [Duty.ACADEMICS])]),
    Job(
        _("Payments"),
        "account_balance_wallet",
        ["payments.PendingPayment", "payments.Payment", "payments.Statement", "payments.BankAccount"],
        [Job(_("Fees"), "receipt_long", ["payments.Due", "payments.BatchFee"])],
    ),
    Job(_("Offers"), "sell", ["payments.Coupon", "payments.PassPlan", "courses.AccessPass"]),
    Job(_("Messages"), "mail", ["scheduling.Announcement", "messaging.Thread", Page(_("Sent"), "sent", list(Duty))]),
    Job(_("Moderation"), "forum", ["courses.Review", "courses.LessonQuestion", "courses.LessonAnswer"]),
    Job(_("Settings"), "settings", ["institutions.Institution", "notifications.Policy", "core.AuditEvent"]),
    Job(_("Site"), "dns", ["accounts.User", "privacy.ErasureRequest", "accounts.DeviceLimit", "core.Job"]),
]
#: Anywhere but at a school, these are a tab only while they are open.
SCHOOL_LISTS = ["admissions.Application", "institutions.Guardianship", "institutions.WardEnrollment"]
#: Pages with no tab of their own, under the tab that leads to them.
PARTS = {
    "courses.Course": ["courses.Module", "courses.Lesson", "courses.CourseFile"],
    "assessments.Quiz": ["assessments.Question"],
    "institutions.StaffMembership": ["institutions.TeacherMembership", "institutions.AdminMembership"],
    "attention.Attention": ["attention.Thresholds"],
}


def sections(request: HttpRequest) -> list[dict[str, Any]]:
    home = reverse("admin:index")
    entries = [{"title": _("Home"), "icon": "home", "link": home, "active": request.path == home}]
    is_school = runs_a_school(request)
    for job in jobs_at(is_school=is_school):
        tabs = [tab for name in job.tabs if (tab := _tab(request, name, is_school=is_school))]
        if tabs:
            # A job of which someone has only one part goes by that part's name.
            title = tabs[0]["title"] if len(tabs) == 1 < len(job.tabs) else job.title
            is_open = any(tab["active"] for tab in tabs)
            entries.append({"title": title, "icon": job.icon, "link": tabs[0]["link"], "active": is_open, "tabs": tabs})
    return [{"items": entries}]


def jobs_at(*, is_school: bool) -> list[Job]:
    if is_school:
        return [each for job in JOBS for each in (job, *job.at_school)]
    return [job._replace(tabs=[tab for each in (job, *job.at_school) for tab in each.tabs]) for job in JOBS]


def page_of(model: str) -> Any:
    return admin.site.get_model_admin(apps.get_model(model))


def list_url(model: str) -> str:
    return reverse(f"admin:{model.lower().replace('.', '_')}_changelist")


def _tab(request: HttpRequest, name: str | Page, *, is_school: bool) -> dict[str, Any] | None:
    if isinstance(name, Page):
        tab = {"title": name.title, "link": reverse(name.url_name), "active": False}
        return tab if is_admin_somewhere(request, *name.duties) else None
    page, link = page_of(name), list_url(name)
    is_open = request.path.startswith((link, *map(list_url, PARTS.get(name, []))))
    if not page.has_module_permission(request) or (name in SCHOOL_LISTS and not (is_school or is_open)):
        return None
    return {"title": capfirst(page.opts.verbose_name_plural), "link": link, "active": is_open}

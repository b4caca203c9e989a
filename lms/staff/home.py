"""Admin's home page. Each figure is counted through an admin list, so it is scoped as that list is."""

from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.conf import settings
from django.db.models import Aggregate, Count, DateField, Q, QuerySet, Sum
from django.db.models.functions import TruncMonth
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from attention import concerns
from core.admin import actor_of
from core.cache import compute_once
from core.templatetags.lectern import money
from institutions.admin.members import TO_APPROVE
from institutions.models import Duty, Institution, MemberRole
from institutions.permissions import has_duty, institution_managed_by, is_admin_somewhere
from lms.staff.sidebar import list_url, page_of
from notifications.channels import sms, whatsapp

MONTHS = 6


class Queue(NamedTuple):
    """Rows of an admin list that wait for someone. The list must allow `lookups` in its query string."""

    label: StrOrPromise
    model: str
    lookups: Mapping[str, Any]


QUEUES = [
    Queue(_("Payments to review"), "payments.PendingPayment", {"status__exact": "pending"}),
    Queue(_("Admins to approve"), "institutions.StaffMembership", {"role__exact": "admin", **TO_APPROVE}),
    Queue(_("Enquiries to answer"), "admissions.Application", {"status__exact": "enquiry"}),
    Queue(_("Guests to approve"), "scheduling.Guest", {}),
    Queue(_("Holidays to approve"), "scheduling.Holiday", {"status__exact": "pending"}),
    Queue(_("Batch moves to decide"), "scheduling.ChangeRequest", {"status__exact": "pending"}),
    Queue(_("Unpaid fees"), "payments.Due", {"status__exact": "unpaid"}),
    Queue(_("Erasure requests"), "privacy.ErasureRequest", {"status__exact": "pending"}),
    Queue(_("Failed background jobs"), "core.Job", {"status__exact": "failed"}),
]


class Step(NamedTuple):
    """Something that a new site needs. It is done once the list has a row that fits."""

    label: StrOrPromise
    model: str
    done: Q = Q()


SCHOOL_STEPS = [
    Step(_("Add your teachers"), "institutions.StaffMembership", Q(role=MemberRole.TEACHER)),
    Step(_("Add or import your students"), "institutions.StudentMembership"),
    Step(_("Make a batch, if you teach live classes"), "institutions.Batch"),
    Step(_("Seat your students in it"), "institutions.Seat"),
    Step(_("Give it a timetable"), "scheduling.Timetable"),
]
PLATFORM_STEPS = [
    Step(_("Write or import a course, and publish it"), "courses.Course", Q(is_published=True)),
    Step(
        _("Enter the bank details that buyers pay to"),
        "payments.BankAccount",
        Q(account_number__gt="", institution=None),
    ),
    *SCHOOL_STEPS,
]
INSTITUTION_STEPS = [
    *SCHOOL_STEPS,
    Step(_("Enter the bank details that fees are paid to"), "payments.BankAccount", Q(account_number__gt="")),
    Step(_("Set the batch’s fee, if it has one"), "payments.BatchFee"),
    Step(_("Give the batch a course"), "courses.CourseAssignment"),
]


def home(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    months = _recent_months()
    payments, enrollments = _rows(request, "payments.Payment"), _rows(request, "courses.Enrollment")
    if actor_of(request).is_platform_admin:
        # Leave out other institutions' fees: they are not the site operator's income.
        payments = payments.filter(Q(institution=None) | Q(institution__is_home=True))
    paid = payments.filter(status="paid", paid_at__gte=_start_of(months[0]))
    charts = [
        _chart(
            _("Revenue in %(currency)s") % {"currency": currency},
            _by_month(paid.filter(currency=currency), "paid_at", Sum("amount"), months),
            currency,
        )
        for currency in paid.order_by("currency").values_list("currency", flat=True).distinct()
    ]
    if any((enrolled := _by_month(enrollments, "created_at", Count("pk"), months)).values()):
        charts.append(_chart(_("New enrolments"), enrolled))
    is_new = not (payments.exists() or enrollments.exists())
    queues = [*_queues(request), *_attention(request)]
    return context | {
        "queues": queues,
        "is_idle": not any(queue["count"] for queue in queues),
        "charts": charts,
        "awaits_charts": is_admin_somewhere(request),
        "steps": _steps(request) if is_new and is_admin_somewhere(request) else [],
        "mail_is_unsent": actor_of(request).is_platform_admin and hasattr(settings, "EMAIL_FILE_PATH"),
        "texts_are_unsent": _texts_are_unsent(request),
    }


def _texts_are_unsent(request: HttpRequest) -> bool:
    if sms.is_configured() or whatsapp.is_configured():
        return False
    return _rows(request, "institutions.Guardianship").exclude(number="").exists()


def _queues(request: HttpRequest) -> list[dict[str, Any]]:
    return [
        {"label": label, "count": _rows(request, model).filter(**lookups).count(), "url": _link(model, lookups)}
        for label, model, lookups in QUEUES
        if page_of(model).has_view_permission(request)
    ]


def _attention(request: HttpRequest) -> list[dict[str, Any]]:
    """The needs-attention figure, for the institution that its list shows by default."""
    actor = actor_of(request)
    if not page_of("attention.Attention").allows(request):
        return []
    if actor.is_platform_admin and not Institution.objects.filter(is_home=True).exists():
        return []
    institution = institution_managed_by(actor, None, Duty.ACADEMICS)
    # Counting reads a month of registers, which is too slow for each visit to a large school's home page.
    key = f"attention:{institution.pk}" + ("" if has_duty(actor, institution, Duty.MONEY) else ":studies")
    count = compute_once(key, lambda: len(concerns.for_admin(institution, actor=actor)), 300)
    return [{"label": _("Students who need attention"), "count": count, "url": _link("attention.Attention", {})}]


def _steps(request: HttpRequest) -> list[dict[str, Any]]:
    steps = [
        {"label": label, "is_done": _rows(request, model).filter(done).exists(), "url": _link(model, {})}
        for label, model, done in (PLATFORM_STEPS if actor_of(request).is_platform_admin else INSTITUTION_STEPS)
    ]
    return [] if all(step["is_done"] for step in steps) else steps


def _chart(title: StrOrPromise, figures: dict[date, Any], currency: str = "") -> dict[str, Any]:
    def shown(figure: Any) -> str:
        return money(Decimal(figure), currency) if currency else str(figure)

    tallest = max(figures.values()) or 1
    return {
        "title": title,
        "this_month": shown(figures[max(figures)]),
        "total": shown(sum(figures.values())),
        "bars": [(month, figure, int(figure * 100 / tallest)) for month, figure in figures.items()],
    }


def _by_month(rows: QuerySet[Any], field: str, figure: Aggregate, months: list[date]) -> dict[date, Any]:
    # Going by the ids leaves the list's own annotations out of the grouping.
    recent = rows.model.objects.filter(pk__in=rows.filter(**{f"{field}__gte": _start_of(months[0])}).values("pk"))
    grouped = recent.values_list(TruncMonth(field, output_field=DateField())).annotate(figure=figure).order_by()
    found = dict(grouped)
    return {month: found.get(month, 0) for month in months}


def _recent_months() -> list[date]:
    today = timezone.localdate()
    now = today.year * 12 + today.month - 1
    return [date(index // 12, index % 12 + 1, 1) for index in range(now - MONTHS + 1, now + 1)]


def _start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, timezone.get_current_timezone())


def _rows(request: HttpRequest, model: str) -> QuerySet[Any]:
    return page_of(model).get_queryset(request)


def _link(model: str, lookups: Mapping[str, Any]) -> str:
    address = list_url(model)
    return f"{address}?{urlencode(lookups)}" if lookups else address

"""The search box on every admin page. Each group of results comes through an admin list, so it is scoped as that is."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.contrib import admin
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.timezone import localdate
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from accounts.models import User
from admissions.models import Application, Contact
from core.searching import matching_any, words_of
from core.sorting import alphabetical
from core.templatetags.lectern import money
from institutions.models import Guardianship, Membership, Seat, StudentRecord
from institutions.models.memberships import LEFT
from institutions.students.search import best_first, matching_phone
from lms.staff.sidebar import list_url, page_of
from payments.models import Payment
from students.listing import TONES

#: Of each group. Its list has the rest.
MOST_SHOWN = 15


class Result(NamedTuple):
    name: str
    details: Sequence[StrOrPromise | None]
    status: StrOrPromise = ""
    tone: str = ""
    guardians: Sequence[Guardianship | Contact] = ()


class Group(NamedTuple):
    title: StrOrPromise
    model: str
    #: Narrows and orders what the list's own search finds.
    refine: Callable[[QuerySet[Any], str], QuerySet[Any]]
    describe: Callable[[list[Any]], list[Result]]
    #: In place of the list's own search.
    match: Callable[[Any, str], QuerySet[Any]] | None = None
    #: The filters under which the list shows all of these results.
    filters: Mapping[str, str] = {}


def _students(members: list[Membership]) -> list[Result]:
    users = [member.user_id for member in members]
    seats, guardians = defaultdict(list), defaultdict(list)
    latest_first = [F("ended_on").desc(nulls_first=True), alphabetical("batch__name")]
    for seat in Seat.objects.filter(student__in=users).select_related("batch").order_by(*latest_first):
        seats[seat.student_id, seat.batch.institution_id].append(seat)
    for link in Guardianship.objects.current().filter(ward__in=users).order_by("-is_payer", "created_at"):
        guardians[link.ward_id, link.institution_id].append(link)
    keys = [(member.user_id, member.institution_id) for member in members]
    return [_student(member, seats[key], guardians[key]) for member, key in zip(members, keys, strict=True)]


def _student(member: Membership, seats: list[Seat], guardians: list[Guardianship]) -> Result:
    person, status = member.person, member.status
    if not member.is_accepted:
        shown = status.label if status in LEFT else _("Has not accepted yet")
        return Result(person.name, [member.admission_number, person.email], shown, "" if status in LEFT else "warning")
    # Someone who has left is shown with the batches that they were last in.
    last_day = seats[0].ended_on if seats and status in LEFT else None
    batches = ", ".join(seat.batch.name for seat in seats if seat.ended_on == last_day)
    details = [batches, member.admission_number or person.email]
    return Result(person.name, details, status.label, TONES.get(status, ""), guardians)


def _applications_matching(applications: Any, query: str) -> QuerySet[Any]:
    if not (phone := matching_phone(query)):
        return applications.search(query)
    return applications.search(query) | applications.filter(pk__in=Contact.objects.filter(phone).values("application"))


def _not_yet_students(applications: QuerySet[Any], query: str) -> QuerySet[Any]:
    rows = applications.filter(student=None).select_related("batch", "institution").prefetch_related("contacts")
    return rows.order_by(alphabetical("first_name"), alphabetical("last_name"), "pk")


def _applicants(applications: list[Application]) -> list[Result]:
    return [
        Result(
            each.name,
            [str(each.batch or ""), each.reference],
            each.get_status_display(),
            guardians=list(each.contacts.all()),
        )
        for each in applications
    ]


def _by_receipt_number(payments: QuerySet[Any], query: str) -> QuerySet[Any]:
    """Every number starts with the institution's code, so it takes a digit. Oldest first puts 12 before 120."""
    if not any(map(str.isdigit, query)):
        return payments.none()
    return payments.filter(matching_any(query, "receipt_number")).order_by("paid_at", "pk")


def _receipts(payments: list[Payment]) -> list[Result]:
    return [
        Result(
            payment.receipt_number,
            [
                payment.student.name,
                payment.title,
                money(payment.amount, payment.currency),
                date_format(localdate(payment.paid_at, payment.institution.zone if payment.institution else None)),
            ],
            payment.get_status_display(),
            payment.tone,
        )
        for payment in payments
    ]


def _by_name(members: QuerySet[Any], query: str) -> QuerySet[Any]:
    return members.order_by(alphabetical("user__name"), "pk")


def _staff(members: list[Membership]) -> list[Result]:
    return [Result(member.person.name, [member.get_role_display(), member.person.email]) for member in members]


def _unclaimed(records: QuerySet[Any], query: str) -> QuerySet[Any]:
    return records.filter(claimed_by=None, former_member=None).order_by(alphabetical("name"), "pk")


def _records(records: list[StudentRecord]) -> list[Result]:
    return [Result(each.name, [str(each.batch or ""), each.enrollment_id, each.email]) for each in records]


def _of_no_institution(people: QuerySet[Any], query: str) -> QuerySet[Any]:
    belongs = Q(Exists(Membership.objects.filter(user=OuterRef("pk"), is_accepted=True)))
    belongs |= Q(Exists(Guardianship.objects.current().filter(guardian=OuterRef("pk"))))
    return people.exclude(belongs).order_by(alphabetical("name"), "pk")


def _people(people: list[User]) -> list[Result]:
    return [Result(person.name, [person.get_role_display(), person.email]) for person in people]


GROUPS = [
    Group(_("Students"), "institutions.StudentMembership", best_first, _students, filters={"state": "all"}),
    Group(_("On the roster, with no account yet"), "institutions.StudentRecord", _unclaimed, _records),
    Group(_("Applicants"), "admissions.Application", _not_yet_students, _applicants, _applications_matching),
    Group(_("Receipts"), "payments.Payment", _by_receipt_number, _receipts),
    Group(_("Staff"), "institutions.StaffMembership", _by_name, _staff),
    Group(_("Other people"), "accounts.User", _of_no_institution, _people),
]


def search_page(request: HttpRequest) -> TemplateResponse:
    query = request.GET.get("s", "").strip()
    allowed = (group for group in GROUPS if page_of(group.model).has_view_permission(request))
    found = [_found(request, group, query) for group in allowed] if words_of(query) else []
    context = {
        "title": _("Search"),
        "query": query,
        "groups": [group for group in found if group["results"]],
        "finds_receipts": page_of("payments.Payment").has_view_permission(request),
    }
    return TemplateResponse(request, "admin/search.html", admin.site.each_context(request) | context)


def _found(request: HttpRequest, group: Group, query: str) -> dict[str, Any]:
    page = page_of(group.model)
    visible = page.get_queryset(request).prefetch_related(None)
    matches = group.match(visible, query) if group.match else page.get_search_results(request, visible, query)[0]
    rows = list(group.refine(matches, query)[: MOST_SHOWN + 1])
    shown, view = rows[:MOST_SHOWN], f"admin:{page.opts.app_label}_{page.opts.model_name}_change"
    names_institution = "institution" in page.get_list_display(request)
    return {
        "title": group.title,
        "results": [
            {
                **result._asdict(),
                "details": list(filter(None, [*result.details, names_institution and row.institution])),
                "url": reverse(view, args=[row.pk]),
            }
            for row, result in zip(shown, group.describe(shown), strict=True)
        ],
        "more_url": f"{list_url(group.model)}?{urlencode({'q': query, **group.filters})}"
        if len(rows) > MOST_SHOWN
        else "",
    }

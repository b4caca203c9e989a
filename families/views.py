"""The family page, and each ward's pages under it."""

from datetime import timedelta
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.middleware import SignedInRequest
from core.edit_forms import EditForm
from core.files import serve_file
from core.lookups import fetch
from core.sorting import alphabetical
from families import records, subscriptions
from families.models import FamilyMail, Topic
from families.permissions import signed_in, ward_page
from institutions.models import Guardianship
from payments.models import Payment
from scheduling import schedule
from scheduling.models import Attachment, Tally
from scheduling.views.overview import attendance_context, week_context

PER_PAGE = 20
LOOK_AHEAD = timedelta(days=60)


class MailForm(EditForm, forms.ModelForm):
    class Meta:
        model = FamilyMail
        fields = Topic.values


@never_cache
@require_safe
@signed_in
def family(request: SignedInRequest) -> HttpResponse:
    links = records.pages_of(request.user)
    seats = set(records.seats(*links).values_list("student", "batch__institution", "batch"))
    coming = schedule.upcoming_classes(records.timetables(*links), LOOK_AHEAD)
    tallies = records.attendance(*links).tally_by("student")
    dues = list(records.dues(*links).unpaid().order_by("due_on", alphabetical("title")))
    wards = [
        {
            "link": link,
            "is_attending": records.is_attending(link),
            "next_class": next(
                (each for each in coming if (link.ward_id, link.institution_id, each.batch_id) in seats), None
            ),
            "tally": records.attendance(link).tally() if link.elsewhere else tallies.get(link.ward_id, Tally()),
            "dues": [
                due for due in dues if (due.student_id, due.institution_id) == (link.ward_id, link.institution_id)
            ],
        }
        for link in links
    ]
    form = MailForm(instance=subscriptions.choices_of(request.user))
    return render(request, "family/family.html", {"wards": wards, "form": form})


@require_safe
@signed_in
def inbox(request: SignedInRequest, notification_id: UUID | None = None) -> HttpResponse:
    """Where a text or a push leads. A guardian who is signed out may have no password."""
    return redirect("notification", notification_id) if notification_id else redirect("inbox")


@require_POST
@signed_in
def choose_mail(request: SignedInRequest) -> HttpResponse:
    form = MailForm(request.POST, instance=subscriptions.choices_of(request.user))
    if form.is_valid():
        subscriptions.choose(request.user, form.changes)
        messages.success(request, _("Your choice of mail is saved."))
    return redirect("family")


@ward_page
def week(request: SignedInRequest, link: Guardianship) -> HttpResponse:
    timetables = records.timetables(link)
    holidays = records.holidays(link).select_related("batch", "institution")[:PER_PAGE]
    context = {"link": link, "timetables": timetables, "holidays": holidays, **week_context(request, timetables)}
    return render(request, "family/week.html", context)


@ward_page
def attendance(request: SignedInRequest, link: Guardianship) -> HttpResponse:
    context = attendance_context(request, records.attendance(link), records.timetables(link))
    return render(request, "family/attendance.html", {"link": link, **context})


@ward_page
def progress(request: SignedInRequest, link: Guardianship) -> HttpResponse:
    return render(request, "family/progress.html", {"link": link, "courses": records.coursework(link)})


@ward_page
def announcements(request: SignedInRequest, link: Guardianship) -> HttpResponse:
    rows = records.announcements(link).select_related("author", "institution").prefetch_related("attachments")
    page = Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "family/announcements.html", {"link": link, "page_obj": page})


@ward_page
def attachment(request: SignedInRequest, link: Guardianship, attachment_id: UUID) -> HttpResponseBase:
    row = fetch(Attachment.objects.filter(announcement__in=records.announcements(link)), pk=attachment_id)
    return serve_file(request, row.file.name, filename=row.filename)


@ward_page
def fees(request: SignedInRequest, link: Guardianship) -> HttpResponse:
    page = Paginator(records.dues(link).unpaid_first(), PER_PAGE).get_page(request.GET.get("page"))
    payments = Payment.objects.visible_to(request.user).filter(due__in=[due.pk for due in page])
    context = {"link": link, "page_obj": page, "payments": payments.select_related("student").order_by("-created_at")}
    return render(request, "family/fees.html", context)

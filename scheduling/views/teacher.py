"""A teacher's day, holidays and moves to review."""

from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts.middleware import SignedInRequest
from core.errors import Invalid
from core.forms import errors_on
from core.lookups import fetch
from courses.permissions import teachers_only
from institutions.permissions import batches_taught_by
from scheduling import changes, holidays, schedule
from scheduling.forms import HolidayForm
from scheduling.models import ChangeRequest, Holiday, Timetable
from scheduling.views.overview import week_context

REMIND_FOR = timedelta(days=14)


@require_safe
@teachers_only
def today(request: SignedInRequest) -> HttpResponse:
    timetables = list(Timetable.objects.taught_by(request.user).in_full())
    context = week_context(request, timetables)
    recent = schedule.classes_between(timetables, context["today"] - REMIND_FOR, context["today"] - timedelta(days=1))
    context |= {
        "timetables": timetables,
        "classes": schedule.classes_today(timetables),
        "untaken": [session for session in reversed(recent) if session.is_on and not session.is_marked][:5],
    }
    return render(request, "teach/today.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@teachers_only
def holiday_list(request: SignedInRequest) -> HttpResponse:
    form = HolidayForm(batches_taught_by(request.user), request.POST if request.method == "POST" else None)
    if form.is_valid():
        values = dict(form.cleaned_data)
        with errors_on(form):
            holiday = holidays.declare_holiday(values.pop("batch"), **values, actor=request.user)
            waits = holiday.status == Holiday.Status.PENDING
            messages.success(request, _("The holiday waits for an admin's approval.") if waits else _("Holiday added."))
            return redirect("teach_holidays")
    own = Holiday.objects.concerning(request.user)
    rows = (own.upcoming() | own.pending()).select_related("batch", "institution")
    return render(request, "teach/holidays.html", {"form": form, "holidays": rows})


@require_POST
@teachers_only
def delete_holiday(request: SignedInRequest, holiday_id: UUID) -> HttpResponse:
    holidays.delete_holiday(fetch(Holiday.objects.visible_to(request.user), pk=holiday_id), actor=request.user)
    messages.success(request, _("The holiday is removed."))
    return redirect("teach_holidays")


@require_safe
@teachers_only
def moves(request: SignedInRequest) -> HttpResponse:
    rows = ChangeRequest.objects.in_full()
    awaiting = list(rows.awaiting(request.user))
    others = rows.taught_by(request.user).exclude(pk__in=[change.pk for change in awaiting])[:20]
    return render(request, "teach/moves.html", {"awaiting": awaiting, "others": others})


@require_POST
@teachers_only
def review_move(request: SignedInRequest, change_id: UUID, approve: bool) -> HttpResponse:
    change = fetch(ChangeRequest.objects.taught_by(request.user), pk=change_id)
    try:
        changes.review_as_teacher(change, approve=approve, actor=request.user)
    except Invalid as error:
        messages.error(request, error.message)
    else:
        outcomes: dict[str, str] = {
            ChangeRequest.Status.PENDING: _("Approved. The other batch's teacher has still to answer."),
            ChangeRequest.Status.APPROVED: _("Approved. The student has moved."),
            ChangeRequest.Status.REJECTED: _("The request is rejected."),
        }
        messages.success(request, outcomes[change.status])
    return redirect("teach_moves")

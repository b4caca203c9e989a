"""A student's week, attendance and changes of batch."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts.middleware import SignedInRequest
from core.forms import errors_on
from core.lookups import fetch
from institutions.models import Batch, StudentStatus
from institutions.permissions import batches_attended_by
from scheduling import changes, guests, schedule
from scheduling.errors import ChangeAlreadyDecided
from scheduling.forms import ChangeForm
from scheduling.models import Attendance, ChangeRequest, Holiday, Timetable
from scheduling.views.overview import attendance_context, week_context


@require_safe
@login_required
def week(request: SignedInRequest) -> HttpResponse:
    user = request.user
    timetables = list(Timetable.objects.attended_by(user).in_full())
    context = {
        "timetables": timetables,
        "next_classes": schedule.next_classes(timetables),
        "holidays": Holiday.objects.concerning(user).approved().upcoming().select_related("batch", "institution")[:20],
        "guest_of": [each.institution for each in guests.waiting().filter(user=user).select_related("institution")],
        "suspensions": user.memberships.students().having_status(StudentStatus.SUSPENDED).select_related("institution"),
        **week_context(request, timetables),
    }
    return render(request, "classes/week.html", context)


@require_safe
@login_required
def attendance(request: SignedInRequest) -> HttpResponse:
    records = Attendance.objects.filter(student=request.user)
    timetables = list(Timetable.objects.attended_by(request.user).in_full())
    return render(request, "classes/attendance.html", attendance_context(request, records, timetables))


@require_http_methods(["GET", "HEAD", "POST"])
@login_required
def change(request: SignedInRequest) -> HttpResponse:
    user = request.user
    sources, targets = batches_attended_by(user), Batch.objects.none()
    for source in sources:
        targets |= changes.destinations(user, source)
    form = ChangeForm(sources, targets, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form):
            changes.request_change(**form.cleaned_data, actor=user)
            messages.success(request, _("Your request has gone to the teachers of both batches."))
            return redirect("class_change")
    context = {
        "form": form,
        "can_ask": targets.exists(),
        "changes": ChangeRequest.objects.filter(student=user).in_full()[:20],
    }
    return render(request, "classes/change.html", context)


@require_POST
@login_required
def withdraw(request: SignedInRequest, change_id: UUID) -> HttpResponse:
    try:
        changes.withdraw_change(fetch(request.user.change_requests, pk=change_id), actor=request.user)
        messages.success(request, _("Your request is withdrawn."))
    except ChangeAlreadyDecided as error:
        messages.error(request, error.message)
    return redirect("class_change")

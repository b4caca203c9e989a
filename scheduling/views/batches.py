"""One batch, for its teacher or an admin: its students, its classes and their registers."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from accounts.middleware import SignedInRequest
from accounts.models import User
from core import spreadsheets
from core.errors import Conflict, Invalid
from core.forms import errors_on
from core.lookups import fetch
from courses.permissions import teachers_only
from institutions.errors import BatchNotFound
from institutions.models import Batch
from institutions.permissions import is_admin
from scheduling import attendance, clashes, classes, reports, schedule, timetables
from scheduling.forms import ClassForm, LinkForm
from scheduling.models import Attendance, AttendanceStatus, ClassSession, Timetable
from scheduling.periods import Period, day_or
from scheduling.permissions import require_teacher

read_or_post = require_http_methods(["GET", "HEAD", "POST"])


@read_or_post
@teachers_only
def students(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    timetable = _timetable(request, batch_id)
    form = LinkForm(request.POST if request.method == "POST" else None, initial=vars(timetable))
    if form.is_valid():
        with errors_on(form):
            timetables.set_standing_link(timetable.batch, form.cleaned_data["meeting_link"], actor=request.user)
            messages.success(request, _("The link is saved."))
            return redirect("teach_batch", batch_id)
    context = {"timetable": timetable, "form": form, "student_reports": reports.student_reports(timetable.batch)}
    return render(request, "teach/students.html", context)


@require_safe
@teachers_only
def class_list(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    timetable = _timetable(request, batch_id)
    month = _month(request, timetable)
    records = Attendance.objects.filter(session__batch=batch_id).between(month.first, month.last)
    tallies = records.tally_by("session")
    rows = [(each, tallies.get(each.pk)) for each in schedule.classes_between([timetable], month.first, month.last)]
    return render(request, "teach/classes.html", {"timetable": timetable, "month": month, "classes": rows})


@require_safe
@teachers_only
def month_register(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    timetable = _timetable(request, batch_id)
    month = _month(request, timetable)
    return spreadsheets.download(f"{timetable} {month.first:%Y-%m}.xlsx", *reports.month_register(timetable, month))


@read_or_post
@teachers_only
def add_class(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    timetable = _timetable(request, batch_id)
    form = ClassForm(request.POST if request.method == "POST" else None, initial=vars(timetable.times))
    if form.is_valid():
        with errors_on(form):
            return _saved(request, classes.add_class(timetable.batch, **form.cleaned_data, actor=request.user))
    return render(request, "teach/class.html", {"timetable": timetable, "form": form})


@read_or_post
@teachers_only
def edit_class(request: SignedInRequest, batch_id: UUID, key: str) -> HttpResponse:
    timetable = _timetable(request, batch_id)
    session = schedule.find_class(timetable, key)
    if "cancel" in request.POST or "restore" in request.POST:
        try:
            values = {"is_cancelled": "cancel" in request.POST}
            return _saved(request, classes.change_class(session, values, actor=request.user))
        except (Invalid, Conflict) as error:
            messages.error(request, error.message)
            return redirect("teach_class", batch_id, key)
    form = ClassForm(request.POST if request.method == "POST" else None, initial=vars(session))
    if form.is_valid():
        with errors_on(form):
            return _saved(request, classes.change_class(session, form.cleaned_data, actor=request.user))
    return render(request, "teach/class.html", {"timetable": timetable, "session": session, "form": form})


@read_or_post
@teachers_only
def register(request: SignedInRequest, batch_id: UUID, key: str) -> HttpResponse:
    timetable = _timetable(request, batch_id)
    session = schedule.find_class(timetable, key)
    roll = list(attendance.roll(session))
    records = Attendance.objects.filter(session=session.pk)
    statuses = dict(records.values_list("student__uuid", "status"))
    if request.method == "POST":
        chosen = {each.uuid: status for each in roll if (status := request.POST.get(f"mark-{each.uuid}"))}
        if "rest_present" in request.POST:
            chosen = {each.uuid: AttendanceStatus.PRESENT for each in roll if each.uuid not in statuses} | chosen
        try:
            attendance.mark_class(session, chosen, actor=request.user)
        except Invalid as error:
            messages.error(request, error.message)
            statuses |= chosen
        else:
            _report(request, records.tally().present, records.count(), len(roll))
            return redirect("teach_register", batch_id, key)
    context = {
        "timetable": timetable,
        "session": session,
        "rows": [(student, statuses.get(student.uuid)) for student in roll],
        "unmarked": len(roll) - len(statuses),
    }
    return render(request, "teach/register.html", context)


def warn_of_clashes(request: HttpRequest, batch: Batch, only: User | None = None) -> None:
    for clash in clashes.clashes_of(batch, only):
        messages.warning(request, clash.describe())


def _timetable(request: SignedInRequest, batch_id: UUID) -> Timetable:
    timetable = fetch(Timetable.objects.visible_to(request.user).in_full(), BatchNotFound, batch=batch_id)
    require_teacher(request.user, timetable.batch)
    return timetable


def _month(request: HttpRequest, timetable: Timetable) -> Period:
    return Period.month_of(day_or(timetable.batch.institution.today(), request.GET.get("month")))


def _saved(request: SignedInRequest, session: ClassSession) -> HttpResponse:
    messages.success(request, _("The class is cancelled.") if session.is_cancelled else _("The class is saved."))
    if is_admin(request.user, session.batch.institution):
        warn_of_clashes(request, session.batch)
    return redirect(reverse("teach_classes", args=[session.batch_id], query={"month": f"{session.day:%Y-%m}"}))


def _report(request: HttpRequest, present: int, marked: int, listed: int) -> None:
    figures = {"present": present, "absent": marked - present, "unmarked": listed - marked}
    if marked < listed:
        messages.warning(
            request, _("Saved: %(present)d present, %(absent)d absent, %(unmarked)d not marked.") % figures
        )
    else:
        messages.success(request, _("Saved: %(present)d present, %(absent)d absent.") % figures)

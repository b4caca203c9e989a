"""One batch, for its teacher or an admin: its students, its classes and their registers."""

from collections.abc import Mapping
from typing import NamedTuple
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe
from django_stubs_ext import StrOrPromise

from accounts.middleware import SignedInRequest
from accounts.models import User
from core import spreadsheets
from core.edits import Edit
from core.errors import Busy, Conflict, Invalid
from core.forms import errors_on
from core.lookups import fetch
from courses.permissions import teachers_only
from institutions.errors import BatchNotFound
from institutions.models import Batch
from scheduling import attendance, clashes, classes, reports, schedule, timetables
from scheduling.forms import ChangeClassForm, ClassForm, LinkForm
from scheduling.models import Attendance, AttendanceStatus, ClassSession, Timetable
from scheduling.periods import Period, day_or
from scheduling.permissions import require_teacher, runs_classes

read_or_post = require_http_methods(["GET", "HEAD", "POST"])


class RegisterRow(NamedTuple):
    student: User
    checked: str
    stored: str
    #: The stored mark in words, if it was made elsewhere and differs from the one that was just sent.
    conflict: StrOrPromise
    is_on_leave: bool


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
    form = ChangeClassForm(request.POST if request.method == "POST" else None, initial=vars(session))
    if form.is_valid():
        with errors_on(form):
            return _saved(request, classes.change_class(session, form.changes, actor=request.user))
    return render(request, "teach/class.html", {"timetable": timetable, "session": session, "form": form})


@read_or_post
@teachers_only
def register(request: SignedInRequest, batch_id: UUID, key: str) -> HttpResponse:
    timetable = _timetable(request, batch_id)
    session = schedule.find_class(timetable, key)
    roll = list(attendance.roll(session))
    away = attendance.on_leave(session, roll)
    records = Attendance.objects.filter(session=session.pk)
    statuses = dict(records.values_list("student__uuid", "status"))
    unsaved: dict[UUID, str] = {}
    conflicts: dict[UUID, str] = {}
    if request.method == "POST":
        edits = _register_edits(request.POST, roll, statuses, away)
        try:
            conflicts = attendance.save_register(session, edits, actor=request.user)
        except (Invalid, Busy) as error:
            messages.error(request, error.message)
            unsaved = {uuid: edit.sent for uuid, edit in edits.items() if edit.is_touched}
        else:
            if not conflicts:
                marked = set(records.values_list("student", flat=True))
                _report(request, records.tally().present, len(marked), len({each.pk for each in roll} - marked - away))
                return redirect("teach_register", batch_id, key)
            statuses = dict(records.values_list("student__uuid", "status"))
            unsaved = {uuid: edits[uuid].sent for uuid in conflicts}
    context = {
        "timetable": timetable,
        "session": session,
        "rows": [
            RegisterRow(
                student,
                unsaved.get(student.uuid, statuses.get(student.uuid, "")),
                statuses.get(student.uuid, ""),
                AttendanceStatus(conflicts[student.uuid]).label if student.uuid in conflicts else "",
                student.pk in away,
            )
            for student in roll
        ],
        "conflicts": len(conflicts),
        "unmarked": sum(student.uuid not in statuses and student.pk not in away for student in roll),
    }
    return render(request, "teach/register.html", context)


def _register_edits(
    posted: QueryDict, roll: list[User], statuses: Mapping[UUID, str], away: set[int]
) -> dict[UUID, Edit]:
    edits = {}
    for student in roll:
        name = f"mark-{student.uuid}"
        if status := posted.get(name):
            edits[student.uuid] = Edit.posted(posted, name, status)
        elif "rest_present" in posted and student.uuid not in statuses and student.pk not in away:
            edits[student.uuid] = Edit(AttendanceStatus.PRESENT, shown=[""])
    return edits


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
    if runs_classes(request.user, session.batch.institution):
        warn_of_clashes(request, session.batch)
    return redirect(reverse("teach_classes", args=[session.batch_id], query={"month": f"{session.day:%Y-%m}"}))


def _report(request: HttpRequest, present: int, marked: int, unmarked: int) -> None:
    figures = {"present": present, "absent": marked - present, "unmarked": unmarked}
    if unmarked:
        messages.warning(
            request, _("Saved: %(present)d present, %(absent)d absent, %(unmarked)d not marked.") % figures
        )
    else:
        messages.success(request, _("Saved: %(present)d present, %(absent)d absent.") % figures)

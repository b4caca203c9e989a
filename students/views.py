"""The teacher's view of a profile, and the pages that teachers share with the office."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from accounts.middleware import SignedInRequest
from core.errors import Conflict, Forbidden, Invalid
from core.files import serve_file
from core.forms import errors_on
from core.lookups import fetch
from institutions.errors import BatchNotFound
from institutions.models import Batch, Membership
from students import listing, notes, panels
from students.forms import NoteForm
from students.permissions import Right, batches_visible_to, office_rights, students_visible_to
from students.profiles import Profile, find_profile

MOST_PRINTED = 1000
BLANK_COLUMNS, MOST_BLANK_COLUMNS = 5, 12
CARDS_ON_A_SHEET = 8


@never_cache
@require_safe
@login_required
def profile(request: SignedInRequest, student_id: UUID) -> HttpResponse:
    found = find_profile(request.user, student_id, in_office=False)
    return render(request, "teach/student.html", panels.page_context(found, request))


@require_safe
@login_required
def photo(request: SignedInRequest, student_id: UUID) -> HttpResponseBase:
    return serve_file(request, fetch(students_visible_to(request.user), pk=student_id).photo.name)


@require_POST
@login_required
def add_note(request: SignedInRequest, student_id: UUID) -> HttpResponse:
    found = _profile_with_notes(request, student_id)
    if (form := NoteForm(request.POST)).is_valid():
        with errors_on(form):
            notes.add_note(found.student, form.cleaned_data["text"], actor=request.user)
            messages.success(request, _("The note is saved."))
            return redirect(f"{found.address}#notes")
    return render(request, "students/note.html", {"profile": found, "form": form})


@require_POST
@login_required
def delete_note(request: SignedInRequest, student_id: UUID, note_id: UUID) -> HttpResponse:
    found = _profile_with_notes(request, student_id)
    if note := found.student.notes.filter(pk=note_id).first():
        notes.delete_note(note, actor=request.user)
    messages.success(request, _("The note is deleted."))
    return redirect(f"{found.address}#notes")


@never_cache
@require_safe
@login_required
def class_list(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    batch = _batch(request, batch_id)
    choices = range(MOST_BLANK_COLUMNS + 1)
    count = next((each for each in choices if str(each) == request.GET.get("columns")), BLANK_COLUMNS)
    context = {"batch": batch, "students": _seated(batch), "columns": range(count), "choices": choices}
    return render(request, "students/class_list.html", {**context, "today": batch.institution.today()})


@never_cache
@require_safe
@login_required
def batch_cards(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    batch = _batch(request, batch_id)
    if Right.EDIT not in office_rights(request.user, batch.institution):
        raise Forbidden
    return _cards(request, batch.name, _seated(batch))


@never_cache
@require_safe
@login_required
def card(request: SignedInRequest, student_id: UUID) -> HttpResponse:
    found = find_profile(request.user, student_id, in_office=True)
    found.require(Right.EDIT)
    if found.student.ended_at:
        raise Conflict(_("They have left, so they can have no id card."))
    return _cards(request, found.student.person.name, [found.student])


def _profile_with_notes(request: SignedInRequest, student_id: UUID) -> Profile:
    found = find_profile(request.user, student_id, in_office="office" in request.POST)
    found.require(Right.NOTES)
    return found


def _batch(request: SignedInRequest, batch_id: UUID) -> Batch:
    return fetch(batches_visible_to(request.user).select_related("institution"), BatchNotFound, pk=batch_id)


def _seated(batch: Batch) -> list[Membership]:
    if batch.seats.open().count() > MOST_PRINTED:
        raise Invalid(_("A batch of more than %(count)d students cannot be printed.") % {"count": MOST_PRINTED})
    return listing.in_roll_order(batch)


def _cards(request: SignedInRequest, subject: str, students: list[Membership]) -> HttpResponse:
    sheets = [students[start : start + CARDS_ON_A_SHEET] for start in range(0, len(students), CARDS_ON_A_SHEET)]
    without_photo = [each for each in students if not (each.photo or each.person.avatar)]
    context = {"subject": subject, "sheets": sheets, "without_photo": without_photo}
    return render(request, "students/cards.html", context)

"""Handing in an assignment, and a student's own grades."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from accounts.middleware import SignedInRequest
from assessments import submissions
from assessments.forms import HandInForm
from assessments.grades import grade_in, grades_of
from assessments.lookups import find_assignment
from assessments.models import Submission
from core.files import serve_file
from core.forms import errors_on
from core.lookups import fetch


@require_http_methods(["GET", "HEAD", "POST"])
@login_required
def assignment(request: SignedInRequest, assignment_id: UUID) -> HttpResponse:
    assignment, access = find_assignment(request.user, assignment_id)
    grade = grade_in(assignment, request.user)
    earlier = grade.submissions
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = HandInForm(assignment, *posted, initial={"text": earlier[-1].text} if earlier else None)
    if form.is_valid():
        with errors_on(form):
            submissions.hand_in(assignment, **form.cleaned_data, actor=request.user)
            messages.success(request, _("Your work is handed in."))
            return redirect(assignment)
    context = {
        "work": assignment,
        "grade": grade,
        "form": form,
        "refusal": submissions.refusal_to_hand_in(assignment, access, earlier),
    }
    return render(request, "assessments/assignment.html", context)


@require_safe
@login_required
def submitted_file(request: SignedInRequest, submission_id: UUID) -> HttpResponseBase:
    submission = fetch(Submission.objects.visible_to(request.user), pk=submission_id)
    return serve_file(request, submission.file.name, filename=submission.filename)


@require_safe
@login_required
def own_grades(request: SignedInRequest) -> HttpResponse:
    return render(request, "assessments/grades.html", {"reports": grades_of(request.user)})

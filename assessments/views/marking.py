"""A teacher's queue of work to mark."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from accounts.middleware import SignedInRequest
from assessments.forms import MarkForm
from assessments.models import Submission
from assessments.submissions import mark_submission
from core.forms import errors_on
from core.lookups import fetch
from courses.permissions import teachers_only

PER_PAGE = 30


@require_safe
@teachers_only
def queue(request: SignedInRequest) -> HttpResponse:
    rows = Submission.objects.markable_by(request.user).in_full().defer("text", "assignment__lesson__content")
    shows_marked = request.GET.get("show") == "marked"
    if shows_marked:
        rows = rows.filter(status=Submission.Status.MARKED).order_by("-marked_at", "pk")
    else:
        rows = rows.waiting().order_by("created_at", "pk")
    page = Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "assessments/queue.html", {"page_obj": page, "shows_marked": shows_marked})


@require_http_methods(["GET", "HEAD", "POST"])
@teachers_only
def mark(request: SignedInRequest, submission_id: UUID) -> HttpResponse:
    markable = Submission.objects.markable_by(request.user)
    submission = fetch(markable.in_full(), pk=submission_id)
    form = MarkForm(submission, request.POST if request.method == "POST" else None)
    if form.is_valid():
        was_waiting = not submission.marked_at
        with errors_on(form):
            mark_submission(submission, **form.cleaned_data, actor=request.user)
            messages.success(request, _("The mark for %(name)s is saved.") % {"name": submission.student.name})
            following = markable.waiting().order_by("created_at", "pk").first() if was_waiting else None
            return redirect("teach_mark", following.pk) if following else redirect("teach_marking")
    others = submission.assignment.submissions.filter(student=submission.student).exclude(pk=submission.pk)
    context = {"submission": submission, "form": form, "others": others.in_full().reverse()}
    return render(request, "assessments/mark.html", context)

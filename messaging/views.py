"""The list of threads, one thread, and starting one."""

from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Prefetch, Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from accounts.middleware import SignedInRequest
from core import ratelimits
from core.errors import TooManyRequests, Unavailable
from core.files import serve_file
from core.forms import errors_on
from core.lookups import fetch
from core.sorting import alphabetical
from core.text import matching
from families.permissions import signed_in as signed_in_as_guardian
from institutions.models import Batch, Duty, Seat
from institutions.permissions import batches_taught_by, is_admin_somewhere
from messaging import permissions, reading, writing
from messaging.forms import ReplyForm, ThreadForm
from messaging.models import Attachment, Message, Thread
from messaging.outcomes import outcomes_of

PER_PAGE = 30
#: For each writer.
RATE = "60/h"

shown_or_sent = require_http_methods(["GET", "HEAD", "POST"])


@never_cache
@require_safe
@login_required
def threads(request: SignedInRequest) -> HttpResponse:
    rows = Thread.objects.listed_for(request.user).with_is_read(request.user).in_full()
    page = Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "page_obj": page,
        "may_start": permissions.students_for(request.user).exists(),
        "is_office": request.user.is_staff and is_admin_somewhere(request, Duty.STUDENTS),
    }
    return render(request, "messages/threads.html", context)


@never_cache
@shown_or_sent
@login_required
def thread(request: SignedInRequest, thread_id: UUID) -> HttpResponse:
    user = request.user
    thread = fetch(Thread.objects.visible_to(user).in_full(), pk=thread_id)
    form = ReplyForm()
    if request.method == "POST":
        permissions.require_side(user, thread)
        if (form := ReplyForm(request.POST, request.FILES)).is_valid():
            with errors_on(form, TooManyRequests, Unavailable):
                _count(request)
                return _go_to(writing.write(thread, **form.cleaned_data, actor=user))
    # The last page takes in what would be a short one after it, so that a new message is seen with those before.
    rows = thread.messages.select_related("author").prefetch_related("attachments")
    pages = Paginator(rows, PER_PAGE, orphans=PER_PAGE // 2)
    page = pages.get_page(request.GET.get("page", pages.num_pages))
    outcomes = outcomes_of(thread, [each for each in page if each.author == user])
    context = {
        "thread": thread,
        "page_obj": page,
        "posts": [(each, outcomes.get(each.pk)) for each in page],
        "is_audited": reading.audit_if_admin(thread, user),
        "had_read": reading.mark_read(thread, user, max((each.number for each in page), default=0)),
        "has_side": permissions.side_of(user, thread) is not None,
        "why_closed": permissions.why_closed(thread),
        "former_readers": permissions.former_readers(thread),
        "may_start": permissions.students_for(user).filter(pk=thread.student_id).exists(),
        "form": form,
    }
    return render(request, "messages/thread.html", context)


@require_safe
@signed_in_as_guardian
def family_thread(request: SignedInRequest, thread_id: UUID) -> HttpResponse:
    """Where a guardian's link leads. One who is signed out may have no password."""
    return redirect(fetch(Thread.objects.visible_to(request.user), pk=thread_id))


@require_safe
@login_required
def attachment(request: SignedInRequest, attachment_id: UUID) -> HttpResponseBase:
    row = fetch(
        Attachment.objects.filter(message__thread__in=Thread.objects.visible_to(request.user)), pk=attachment_id
    )
    reading.audit_if_admin(row.message.thread, request.user)
    return serve_file(request, row.file.name, filename=row.filename)


@never_cache
@require_safe
@login_required
def choose_student(request: SignedInRequest) -> HttpResponse:
    user, query = request.user, request.GET.get("q", "")
    theirs = Q(batch__in=batches_taught_by(user)) | Q(batch__in=Batch.objects.managed_by(user, Duty.STUDENTS))
    seats = Prefetch("seats", Seat.objects.open().filter(theirs).select_related("batch"), to_attr="known_seats")
    rows = (
        permissions.students_for(user)
        .filter(matching(query))
        .order_by(alphabetical("name"), "pk")
        .prefetch_related(seats)
    )
    page = Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))
    if page.paginator.count == 1 and not query:
        return redirect("message_new", page[0].uuid)
    return render(request, "messages/students.html", {"page_obj": page, "query": query})


@never_cache
@shown_or_sent
@login_required
def new(request: SignedInRequest, student_id: UUID) -> HttpResponse:
    user = request.user
    student = fetch(permissions.students_for(user), uuid=student_id)
    possible = permissions.possible_threads(user, student)
    form = ThreadForm(possible, request.POST, request.FILES) if request.method == "POST" else ThreadForm(possible)
    if form.is_valid():
        values = dict(form.cleaned_data)
        with errors_on(form, TooManyRequests, Unavailable):
            _count(request)
            return _go_to(writing.start_thread(form.threads[values.pop("to")], **values, actor=user))
    return render(request, "messages/new.html", {"student": student, "form": form})


def _count(request: SignedInRequest) -> None:
    ratelimits.enforce(request, "messages", RATE, f"user {request.user.pk}")


def _go_to(message: Message) -> HttpResponse:
    return redirect(f"{message.thread.get_absolute_url()}#message-{message.number}")

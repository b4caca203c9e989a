from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts.authentication.downloads import with_reader
from accounts.middleware import SignedInRequest
from accounts.models import User, Visitor
from core.errors import NotSignedIn
from core.files import serve_file
from core.forms import errors_on
from core.lookups import fetch
from courses.permissions import staff_only, teachers_only
from institutions.models import Batch, Institution
from institutions.permissions import batches_taught_by
from notifications.models import Notification
from scheduling import announcements, audiences, permissions
from scheduling.forms import AnnouncementForm, ReachForm
from scheduling.models import Announcement, Attachment
from scheduling.models.announcements import ANNOUNCING

PER_PAGE = 20


@require_safe
@login_required
def received(request: SignedInRequest) -> HttpResponse:
    rows = Announcement.objects.addressed_to(request.user).with_is_read(request.user)
    page = Paginator(rows.select_related("author", "institution"), PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "classes/announcements.html", {"page_obj": page})


@require_safe
@login_required
def announcement(request: SignedInRequest, announcement_id: UUID) -> HttpResponse:
    row = fetch(_readable(request.user).select_related("author", "institution"), pk=announcement_id)
    announcements.mark_read(row, request.user)
    context: dict[str, object] = {"announcement": row}
    if permissions.may_change_announcement(request.user, row):
        sent_to = audiences.recipients(row)
        context |= {
            "may_change": True,
            "sent": sent_to.count(),
            "notification": Notification.objects.filter(event=audiences.announced.event(row.pk)).first(),
            "read": row.read_marks.filter(user__in=sent_to).count(),
        }
    return render(request, "classes/announcement.html", context)


@require_safe
@with_reader
def attachment(request: HttpRequest, reader: Visitor, attachment_id: UUID) -> HttpResponseBase:
    if not isinstance(reader, User):
        raise NotSignedIn
    visible = Attachment.objects.filter(announcement__in=_readable(reader))
    row = fetch(visible, pk=attachment_id)
    return serve_file(request, row.file.name, filename=row.filename)


@require_safe
@teachers_only
def of_teacher(request: SignedInRequest) -> HttpResponse:
    user = request.user
    rows = (Announcement.objects.addressed_to(user) | Announcement.objects.written_by(user)).with_is_read(user)
    page = Paginator(rows.select_related("author", "institution"), PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "teach/announcements.html", {"page_obj": page})


@require_http_methods(["GET", "HEAD", "POST"])
@teachers_only
def announce(request: SignedInRequest) -> HttpResponse:
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = AnnouncementForm(batches_taught_by(request.user), *posted, author=request.user)
    if form.is_valid():
        values = dict(form.cleaned_data)
        batches, uploads = list(values.pop("batches")), values.pop("uploads")
        links = [{"url": url} for url in values.pop("links")]
        with errors_on(form):
            announcements.announce(
                batches[0].institution, values, batches=batches, links=links, uploads=uploads, actor=request.user
            )
            messages.success(request, _("Your announcement is published."))
            return redirect("teach_announcements")
    return render(request, "teach/announce.html", {"form": form})


@require_safe
@staff_only
def reach(request: SignedInRequest) -> HttpResponse:
    """How many the form's present choices would reach, for the teacher's form and admin's."""
    batches = batches_taught_by(request.user) | Batch.objects.managed_by(request.user, *ANNOUNCING)
    form = ReachForm(batches, Institution.objects.managed_by(request.user, *ANNOUNCING), request.GET)
    count = form.reach(request.user)
    text = _("This will reach %(reach)s.") % {"reach": count} if count is not None else ""
    return HttpResponse(text, content_type="text/plain; charset=utf-8")


@require_POST
@teachers_only
def delete(request: SignedInRequest, announcement_id: UUID) -> HttpResponse:
    row = fetch(Announcement.objects.visible_to(request.user), pk=announcement_id)
    announcements.delete_announcement(row, actor=request.user)
    messages.success(request, _("The announcement is deleted."))
    return redirect("teach_announcements")


def _readable(user: User) -> QuerySet[Announcement]:
    still_there = audiences.told_to(user.pk).filter(institution__in=user.memberships.live().values("institution"))
    return Announcement.objects.visible_to(user) | still_there

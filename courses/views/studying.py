"""What a student's buttons and video player send."""

import contextlib
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.models import User
from core.errors import NotSignedIn
from core.idempotency import repeatable
from courses.access import enrollment
from courses.errors import AlreadyEnrolled
from courses.lookups import find_course, find_lesson
from courses.outline import outline_of
from courses.progress.recording import MAX_SECONDS, record_progress
from courses.progress.summaries import progress_in


class WatchReport(forms.Form):
    watched_seconds = forms.IntegerField(min_value=0, max_value=MAX_SECONDS)
    position_seconds = forms.IntegerField(min_value=0, max_value=MAX_SECONDS, required=False)
    started = forms.BooleanField(required=False)
    completed = forms.BooleanField(required=False)


@require_POST
def enroll(request: HttpRequest, slug: str) -> HttpResponse:
    """Enrol, then open the lesson that was asked for, or else the one to begin with."""
    course = find_course(request.user, slug)
    if not isinstance(request.user, User):
        return redirect_to_login(course.get_absolute_url())
    # The second click of a double click lands where the first did.
    with contextlib.suppress(AlreadyEnrolled):
        enrollment.enroll(request.user, course)
        messages.success(request, _("You are enrolled in %(course)s.") % {"course": course.title})
    wanted = request.POST.get("lesson")
    if any(str(lesson.id) == wanted for lesson in outline_of(course).lessons):
        return redirect("lesson", slug, wanted)
    return redirect("learn", slug)


@require_POST
def complete(request: HttpRequest, slug: str, lesson_id: UUID) -> HttpResponse:
    if not isinstance(request.user, User):
        return redirect_to_login(reverse("lesson", args=[slug, lesson_id]))
    lesson = find_lesson(slug, lesson_id)
    record_progress(request.user, lesson, completed=True)
    if progress_in(request.user, lesson.course).is_completed:
        return redirect("course_finished", slug)
    _previous, following = outline_of(lesson.course).neighbours(lesson.pk)
    if following:
        return redirect("lesson", slug, following.id)
    messages.info(request, _("That was the last lesson. Here is one that you have not completed yet."))
    return redirect("learn", slug)


@repeatable
@require_POST
def watch(request: HttpRequest, slug: str, lesson_id: UUID) -> HttpResponse:
    if not isinstance(request.user, User):
        return JsonResponse({"error": NotSignedIn().message}, status=NotSignedIn.status)
    report = WatchReport(request.POST)
    if not report.is_valid():
        return JsonResponse({"errors": report.errors}, status=400)
    record_progress(request.user, find_lesson(slug, lesson_id), **report.cleaned_data)
    return HttpResponse(status=204)

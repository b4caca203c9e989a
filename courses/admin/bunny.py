"""The panel on a lesson's page that uploads to Bunny Stream, and what its script calls."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from csp.decorators import csp_replace
from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import URLPattern
from django.utils.translation import gettext as _

from core.admin import actor_of
from core.errors import DomainError, Invalid
from core.lookups import fetch
from courses.admin.base import AuthoringAdmin
from courses.authoring.lengths import format_length
from courses.errors import BunnyNotConfigured, LessonNotFound
from courses.models import BunnyVideo, Lesson
from courses.video.bunny import client, signing, uploads
from courses.video.bunny.addresses import guid_in

Status = BunnyVideo.Status


class BeginForm(forms.Form):
    file_name = forms.CharField(max_length=255)
    file_stamp = forms.CharField(max_length=60)


class FinishForm(forms.Form):
    guid = forms.UUIDField()


class UploadPanel(forms.Widget):
    template_name = "admin/courses/widgets/bunny.html"
    #: The form sets this.
    lesson: Lesson

    class Media:
        js = ["vendor/tus-js-client/tus.min.js", "js/staff-bunny.js"]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> None:
        return None

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = {"id": attrs.get("id"), "lesson": self.lesson, "state": state_of(self.lesson)}
        try:
            client.require_settings(*dict.fromkeys(client.API_SETTINGS + signing.EMBED_SETTINGS))
        except BunnyNotConfigured as error:
            context["unset"] = error.message
        return context


class UploadPages(AuthoringAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<uuid:pk>/upload/", self.upload_state, "upload_state", "GET"),
            self.route("<uuid:pk>/upload/begin/", self.begin_upload, "begin_upload"),
            self.route("<uuid:pk>/upload/finish/", self.finish_upload, "finish_upload"),
            self.route("<uuid:pk>/upload/cancel/", self.cancel_upload, "cancel_upload"),
            *super().get_urls(),
        ]

    def change_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        reaches_bunny: Any = csp_replace({"connect-src": ["'self'", f"{settings.BUNNY_API_URL}/"]})
        return reaches_bunny(super().change_view)(request, *args, **kwargs)

    def upload_state(self, request: HttpRequest, pk: UUID) -> JsonResponse:
        return _answer(pk, lambda lesson: None)

    def begin_upload(self, request: HttpRequest, pk: UUID) -> JsonResponse:
        form = BeginForm(request.POST)
        return _answer(pk, lambda lesson: uploads.begin_upload(lesson, **_values(form), actor=actor_of(request)))

    def finish_upload(self, request: HttpRequest, pk: UUID) -> JsonResponse:
        form = FinishForm(request.POST)
        return _answer(pk, lambda lesson: uploads.finish_upload(lesson, **_values(form), actor=actor_of(request)))

    def cancel_upload(self, request: HttpRequest, pk: UUID) -> JsonResponse:
        return _answer(pk, lambda lesson: uploads.cancel_upload(lesson, actor=actor_of(request)))


def state_of(lesson: Lesson) -> dict[str, Any]:
    """Of the lesson's upload, or else of the video that it has."""
    upload = BunnyVideo.objects.filter(meant_for=lesson).first()
    guid = guid_in(lesson.video_url)
    video = upload or (BunnyVideo.objects.filter(guid=guid).first() if guid else None)
    is_waiting = upload is not None and upload.status == Status.WAITING
    return {
        "status": video.status if video else "",
        "message": (video.problem or _describe(video)) if video else "",
        "hasProblem": bool(video and video.problem),
        "percent": video.percent_encoded if video else 0,
        "isUpload": upload is not None,
        "title": video.title if video else "",
        "ticket": signing.upload_ticket(upload.guid) if upload and upload.guid and is_waiting else None,
        "fields": {
            "video_url": lesson.video_url,
            "duration": format_length(lesson.duration) if lesson.duration else "",
        },
    }


def _describe(video: BunnyVideo) -> str:
    if video.status == Status.READY and not video.meant_for_id:
        return _("Ready. This lesson plays its video from Bunny Stream.")
    if video.status != Status.WAITING:
        return _("Bunny Stream is encoding the video. You can leave: students get it as soon as it is ready.")
    if video.meant_for_id:
        return _("%(name)s is not fully uploaded. Choose it again to carry on.") % {"name": video.file_name}
    return _("Bunny Stream is still waiting for this video's file.")


def _values(form: forms.Form) -> dict[str, Any]:
    if not form.is_valid():
        raise Invalid(_("That file could not be read. Choose it again."))
    return form.cleaned_data


def _answer(pk: UUID, act: Callable[[Lesson], object]) -> JsonResponse:
    try:
        act(lesson := fetch(Lesson.objects, LessonNotFound, pk=pk))
    except DomainError as error:
        return JsonResponse({"error": error.message}, status=error.status)
    return JsonResponse(state_of(lesson))

"""The page on which a course is built, and the actions that it offers."""

import json
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _

from core.admin import actor_of
from core.edits import SHOWN
from core.errors import DomainError
from core.lookups import fetch
from core.markup import render_article
from courses.admin.base import AuthoringAdmin, outline_url
from courses.admin.forms import TitleForm
from courses.authoring import content
from courses.authoring.arranging import Layout, arrange
from courses.authoring.copying import duplicate_course
from courses.authoring.courses import update_course
from courses.errors import CourseNotFound, ModuleNotFound
from courses.models import BunnyVideo, Course, LessonType
from courses.outline import outline_of


def course_at(pk: UUID) -> Course:
    return fetch(Course.objects, CourseNotFound, pk=pk)


class OutlinePages(AuthoringAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("markdown/", self.markdown, "markdown"),
            self.route("<uuid:pk>/outline/", self.outline, "outline", "GET", "HEAD"),
            self.route("<uuid:pk>/arrange/", self.arrange, "arrange"),
            self.route("<uuid:pk>/modules/", self.add_module, "add_module"),
            self.route("<uuid:pk>/modules/<uuid:module_id>/lessons/", self.add_lesson, "add_lesson"),
            self.route("<uuid:pk>/publish/", self.publish, "publish"),
            self.route("<uuid:pk>/unpublish/", self.unpublish, "unpublish"),
            self.route("<uuid:pk>/duplicate/", self.duplicate, "duplicate"),
            *super().get_urls(),
        ]

    def markdown(self, request: HttpRequest) -> JsonResponse:
        return JsonResponse({"html": render_article(request.POST.get("text", ""))})

    def outline(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        course = course_at(pk)
        return self.page(
            request,
            "outline",
            title=course.title,
            original=course,
            outline=outline_of(course),
            unfinished=set(course.lessons.filter(content="", video_url="").values_list("pk", flat=True)),
            failed_uploads=set(
                course.lessons.filter(upload__status=BunnyVideo.Status.FAILED).values_list("pk", flat=True)
            ),
            kinds=LessonType.choices,
            focus=request.GET.get("at"),
            warnings=request.session.pop(f"import_warnings:{pk}", None),
        )

    def arrange(self, request: HttpRequest, pk: UUID) -> JsonResponse:
        try:
            layout, shown = _layout(request.POST["layout"]), list(map(_layout, request.POST.getlist(f"{SHOWN}layout")))
        except (KeyError, ValueError, TypeError, AttributeError, RecursionError):
            return JsonResponse({"error": _("The new order could not be read. Reload the page.")}, status=400)
        try:
            arrange(course_at(pk), layout, shown=shown, actor=actor_of(request))
        except DomainError as error:
            return JsonResponse({"error": error.message}, status=error.status)
        return JsonResponse({})

    def add_module(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        if not (form := TitleForm(request.POST)).is_valid():
            return self._needs_title(request, pk)
        module = content.create_module(course_at(pk), {"title": form.cleaned_data["title"]}, actor=actor_of(request))
        return redirect(f"{outline_url(pk)}?at={module.pk}")

    def add_lesson(self, request: HttpRequest, pk: UUID, module_id: UUID) -> HttpResponse:
        module = fetch(course_at(pk).modules, ModuleNotFound, pk=module_id)
        if not (form := TitleForm(request.POST)).is_valid():
            return self._needs_title(request, pk)
        values = {name: value for name, value in form.cleaned_data.items() if value}
        content.create_lesson(module, values, actor=actor_of(request))
        return redirect(f"{outline_url(pk)}?at={module.pk}")

    def publish(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        course = update_course(course_at(pk), {"is_published": True}, actor=actor_of(request))
        messages.success(request, _("Published. Students can find it in the catalogue now."))
        if not course.lesson_count:
            messages.warning(request, _("It has no lessons yet."))
        return redirect(outline_url(pk))

    def unpublish(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        update_course(course_at(pk), {"is_published": False}, actor=actor_of(request))
        messages.success(request, _("This is a draft again. Students cannot open it, but they keep their progress."))
        return redirect(outline_url(pk))

    def duplicate(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        twin = duplicate_course(course_at(pk), actor=actor_of(request))
        messages.success(request, _("This is the copy. It stays a draft until you publish it."))
        return redirect(outline_url(twin.pk))

    def _needs_title(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        messages.error(request, _("Give it a title of up to 200 characters."))
        return redirect(outline_url(pk))


def _layout(text: str) -> Layout:
    return [(UUID(module), list(map(UUID, ids))) for module, ids in json.loads(text)]

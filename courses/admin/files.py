import mimetypes
from typing import Any
from uuid import UUID

from django.contrib import admin
from django.http import HttpRequest, JsonResponse
from django.urls import URLPattern, reverse
from django.utils.translation import gettext as _

from core.admin import actor_of
from core.errors import DomainError, Invalid
from core.files import SHOWN_INLINE
from core.lookups import fetch
from courses.admin.base import PartAdmin
from courses.authoring.files import attach_file, detach_file
from courses.errors import CourseNotFound, LessonNotFound
from courses.models import Course, CourseFile


@admin.register(CourseFile)
class CourseFileAdmin(PartAdmin):
    fields = ["name", "course", "lesson"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        return [self.route("upload/<uuid:course_id>/", self.upload, "upload"), *super().get_urls()]

    def upload(self, request: HttpRequest, course_id: UUID) -> JsonResponse:
        try:
            course = fetch(Course.objects, CourseNotFound, pk=course_id)
            lesson = (
                fetch(course.lessons, LessonNotFound, pk=request.GET["lesson"]) if "lesson" in request.GET else None
            )
            if not (uploads := request.FILES.getlist("file")):
                raise Invalid(_("Choose a file."))
            attached = attach_file(course, lesson, uploads[0], actor=actor_of(request))
        except DomainError as error:
            return JsonResponse({"error": error.message}, status=error.status)
        kind = mimetypes.guess_type(attached.name)[0] or ""
        is_picture = kind.startswith("image/") and bool(SHOWN_INLINE.fullmatch(kind))
        return JsonResponse({"name": attached.name, "url": attached.url, "isPicture": is_picture}, status=201)

    def remove(self, request: HttpRequest, row: CourseFile) -> None:
        detach_file(row, actor=actor_of(request))

    def way_back(self, part: CourseFile) -> str:
        if part.lesson_id:
            return reverse("admin:courses_lesson_change", args=[part.lesson_id])
        return reverse("admin:courses_course_change", args=[part.course_id])

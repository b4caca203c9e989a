from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core.admin import actor_of
from core.templatetags.lectern import money
from courses.admin.archives import ArchivePages
from courses.admin.base import outline_url
from courses.admin.forms import CourseForm, NewCourseForm
from courses.admin.outline import OutlinePages
from courses.authoring import courses
from courses.models import Course, Enrollment, Lesson


@admin.register(Course)
class CourseAdmin(OutlinePages, ArchivePages):
    empty_hint = _("A title is enough to begin. Or choose Import, if you have a course in Markdown.")
    list_display = ["name", "state", "category", "instructor", "lesson_count", "students_count", "cost"]
    list_display_links = None
    list_filter = ["is_published", "is_featured", "category"]
    list_select_related = ["category", "instructor"]
    search_fields = ["search_text", "instructor__name"]
    ordering = ["-created_at"]
    actions = ["publish_selected", "unpublish_selected"]

    form = CourseForm
    view_on_site = False
    prepopulated_fields = {"slug": ["title"]}
    add_fieldsets = [(None, {"fields": NewCourseForm.Meta.fields})]
    fieldsets = [
        (None, {"fields": ["title", "slug", "short_description", "description", "category", "instructor"]}),
        (_("Cover and trailer"), {"fields": ["cover", "cover_link", "intro_video_url"]}),
        (_("Price"), {"fields": ["price", "discount_price", "currency", "access_days"]}),
        (_("Completion"), {"fields": ["lessons_in_order", "gives_certificate"]}),
        (_("Course page"), {"fields": ["long_description"], "classes": ["staff-wide"]}),
        (None, {"fields": ["outcomes", "prerequisites", "includes"]}),
        (_("Catalogue"), {"fields": ["level", "language", "duration_weeks", "tags", "is_featured"]}),
    ]
    change_form_outer_before_template = "admin/courses/course_header.html"
    change_form_outer_after_template = "admin/courses/files.html"

    @display(description=_("title"), ordering="title")
    def name(self, course: Course) -> str:
        return format_html('<a class="staff-link" href="{}">{}</a>', outline_url(course.pk), course.title)

    @display(description=_("status"), ordering="is_published", label={True: "success", False: "warning"})
    def state(self, course: Course) -> tuple[bool, str]:
        return course.is_published, gettext("Published") if course.is_published else gettext("Draft")

    @display(description=_("price"), ordering="price")
    def cost(self, course: Course) -> str:
        return gettext("Free") if course.is_free else money(course.current_price, course.currency)

    @admin.action(description=_("Publish"))
    def publish_selected(self, request: HttpRequest, queryset: QuerySet[Course]) -> None:
        done = gettext("Courses published: %(count)d.")
        self.apply_to_each(request, queryset, lambda row: self.update(request, row, {"is_published": True}), done)

    @admin.action(description=_("Unpublish"))
    def unpublish_selected(self, request: HttpRequest, queryset: QuerySet[Course]) -> None:
        done = gettext("Courses unpublished: %(count)d.")
        self.apply_to_each(request, queryset, lambda row: self.update(request, row, {"is_published": False}), done)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **{"form": CourseForm if obj else NewCourseForm, **kwargs})

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Course:
        return courses.create_course(values, actor=actor_of(request))

    def update(self, request: HttpRequest, row: Course, values: dict[str, Any]) -> None:
        courses.update_course(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Course) -> None:
        courses.delete_course(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        enrolled = {gettext("enrolments"): Enrollment.objects.filter(course__in=objs).count()}
        return self.losses(objs, Lesson.objects.filter(course__in=objs), **enrolled)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **kwargs: Any) -> Any:
        if course := kwargs["obj"]:
            # An invalid form has left its values on `obj`, but the heading must show the saved course.
            context["original"] = Course.objects.get(pk=course.pk)
            context["files"] = course.files.filter(lesson=None)
        return super().render_change_form(request, {**context, "show_save_and_add_another": False}, **kwargs)

    def response_post_save_add(self, request: HttpRequest, obj: Course) -> HttpResponse:
        return redirect(outline_url(obj.pk))

    response_post_save_change = response_post_save_add

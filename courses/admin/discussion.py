"""Moderating reviews, questions and answers. Nobody edits another person's words: they are shown or hidden."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from accounts.models import User
from core.admin import OperationAdmin, ReadOnlyMixin, actor_of
from core.admin.filters import InUseFilter
from courses.discussion import questions, reviews
from courses.models import LessonAnswer, LessonQuestion, Post, Review

HIDDEN = ("hidden_at", admin.EmptyFieldListFilter)


class PostAdmin(ReadOnlyMixin, OperationAdmin):
    ordering = ["-created_at"]
    search_fields = ["text", "author__search_text"]
    actions = ["hide_selected", "restore_selected"]

    def moderate(self, post: Any, is_hidden: bool, actor: User) -> None:
        questions.moderate(post, is_hidden=is_hidden, actor=actor)

    @display(description=_("text"))
    def opening(self, post: Post) -> str:
        return Truncator(post.text).chars(70) or gettext("(stars only)")

    @display(description=_("state"), ordering="hidden_at", label={True: "danger", False: "success"})
    def state(self, post: Post) -> tuple[bool, str]:
        return bool(post.hidden_at), gettext("Hidden") if post.hidden_at else gettext("Shown")

    @admin.action(description=_("Hide"))
    def hide_selected(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        actor, done = actor_of(request), gettext("Hidden: %(count)d.")
        self.apply_to_each(request, rows, lambda row: self.moderate(row, True, actor), done)

    @admin.action(description=_("Show again"))
    def restore_selected(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        actor, done = actor_of(request), gettext("Shown again: %(count)d.")
        self.apply_to_each(request, rows, lambda row: self.moderate(row, False, actor), done)


@admin.register(Review)
class ReviewAdmin(PostAdmin):
    empty_hint = _("Students' reviews of courses show here, where you can hide any.")
    list_display = ["opening", "rating", "course", "author", "state", "created_at"]
    list_filter = [HIDDEN, "rating", ("course", InUseFilter)]
    list_select_related = ["course", "author"]
    fields = ["course", "author", "rating", "text", "created_at", "hidden_at"]

    def moderate(self, post: Review, is_hidden: bool, actor: User) -> None:
        reviews.moderate_review(post, is_hidden=is_hidden, actor=actor)


class WaitingFilter(admin.SimpleListFilter):
    title = _("answer")
    parameter_name = "waiting"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Unanswered"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Any]:
        return queryset.unanswered() if self.value() else queryset


@admin.register(LessonQuestion)
class LessonQuestionAdmin(PostAdmin):
    empty_hint = _("Questions asked under lessons show here, where you can hide any.")
    list_display = ["opening", "lesson", "author", "state", "created_at"]
    list_filter = [WaitingFilter, HIDDEN, ("lesson__course", InUseFilter)]
    list_select_related = ["lesson", "author"]
    fields = ["lesson", "author", "text", "created_at", "hidden_at"]

    def view_on_site(self, question: LessonQuestion) -> str:
        return question.get_absolute_url()


@admin.register(LessonAnswer)
class LessonAnswerAdmin(PostAdmin):
    empty_hint = _("Answers to students' questions show here, where you can hide any.")
    list_display = ["opening", "author", "by_teacher", "state", "created_at"]
    list_filter = [HIDDEN, "by_teacher"]
    list_select_related = ["author"]
    fields = ["question", "author", "text", "is_endorsed", "created_at", "hidden_at"]

    def view_on_site(self, answer: LessonAnswer) -> str:
        return answer.get_absolute_url()

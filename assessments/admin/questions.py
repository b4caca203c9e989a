from typing import Any
from uuid import UUID

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from assessments import authoring
from assessments.admin.base import OnLessonAdmin
from assessments.admin.forms import QuestionForm
from assessments.admin.quizzes import questions_url
from assessments.errors import WorkNotFound
from assessments.models import Question, Quiz
from core.admin import actor_of
from core.errors import Conflict
from core.lookups import fetch
from courses.admin.base import PartAdmin
from courses.models import Lesson


@admin.register(Question)
class QuestionAdmin(OnLessonAdmin, PartAdmin):
    form = QuestionForm
    parent_list = "admin:assessments_quiz_changelist"
    fieldsets = [
        (None, {"fields": ["kind", "text"], "classes": ["staff-wide"]}),
        (_("Answer"), {"fields": ["choices", "truth", "accepted", "value", "tolerance", "points"]}),
        (_("Afterwards"), {"fields": ["explanation"], "classes": ["staff-wide"]}),
    ]
    conditional_fields = {
        "choices": "kind == 'single' || kind == 'multiple'",
        "truth": "kind == 'true_false'",
        "accepted": "kind == 'short_text'",
        "value": "kind == 'numeric'",
        "tolerance": "kind == 'numeric'",
    }
    change_form_outer_before_template = "admin/assessments/question_header.html"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.allows(request) and "quiz" in request.GET

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<uuid:pk>/move/", self.move, "move"), *super().get_urls()]

    def quiz_of(self, request: HttpRequest, row: Question | None) -> Quiz:
        return row.quiz if row else fetch(Quiz.objects, WorkNotFound, pk=request.GET.get("quiz"))

    def lesson_of(self, request: HttpRequest, row: Question | None) -> Lesson:
        return self.quiz_of(request, row).lesson

    def way_back(self, part: Question) -> str:
        return questions_url(part.quiz_id)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **kwargs: Any) -> Any:
        context["quiz"] = self.quiz_of(request, kwargs["obj"])
        return super().render_change_form(request, context, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if change:
            authoring.update_question(obj, form.values, actor=actor_of(request))
            return
        question = authoring.draft_question(form.values)
        if not authoring.add_questions(self.quiz_of(request, None), [question], actor=actor_of(request)):
            raise Conflict(_("The quiz already has this question."))
        vars(obj).update(vars(question))

    def response_add(self, request: HttpRequest, obj: Question, post_url_continue: Any = None) -> HttpResponse:
        messages.success(request, _("The question was added."))
        if "_continue" in request.POST:
            return redirect("admin:assessments_question_change", obj.pk)
        return redirect(request.get_full_path() if "_addanother" in request.POST else self.way_back(obj))

    def move(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        question = fetch(Question.objects, pk=pk)
        authoring.move_question(question, -1 if "up" in request.POST else 1, actor=actor_of(request))
        return redirect(f"{self.way_back(question)}#question-{pk}")

    def remove(self, request: HttpRequest, row: Question) -> None:
        authoring.delete_question(row, actor=actor_of(request))

from typing import Any
from uuid import UUID

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from assessments import authoring, statistics
from assessments.admin.base import WorkAdmin
from assessments.admin.forms import ImportForm, QuizForm
from assessments.importing import reading
from assessments.importing.results import ParsedQuestions
from assessments.models import Quiz
from core.admin import actor_of
from core.admin.pages import admin_page
from core.forms import errors_on
from core.lookups import fetch

NOTES_SHOWN = 10
GUESSED = _("This file is not in UTF-8. Check that its letters look right below, then press Import again.")


def questions_url(quiz_id: UUID) -> str:
    return reverse("admin:assessments_quiz_questions", args=[quiz_id])


@admin.register(Quiz)
class QuizAdmin(WorkAdmin):
    empty_hint = _("A quiz belongs to a lesson, and is marked as soon as it is handed in.")
    form = QuizForm
    list_display = ["name", "course", "lesson", "question_count", "is_required", "is_published"]
    list_display_links = None
    fieldsets = [
        (None, {"fields": ["title", "instructions"], "classes": ["staff-wide"]}),
        (_("Passing"), {"fields": ["pass_mark", "is_required", "attempt_limit", "minutes"]}),
        (_("What students see"), {"fields": ["is_published", "shuffles_questions", "shuffles_choices", "reveal"]}),
    ]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("<uuid:pk>/questions/", self.questions, "questions", "GET", "HEAD"),
            self.route("<uuid:pk>/import/", self.upload, "import", "GET", "HEAD", "POST"),
            *super().get_urls(),
        ]

    def response_post_save_add(self, request: HttpRequest, obj: Quiz) -> HttpResponse:
        return redirect(questions_url(obj.pk))

    response_post_save_change = response_post_save_add

    def questions(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        quiz = fetch(Quiz.objects, pk=pk)
        rows = statistics.misses_in(quiz, viewer=actor_of(request))
        by_misses = request.GET.get("order") == "missed"
        rows = statistics.most_missed(rows) if by_misses else rows
        return self._page(request, "questions", quiz, rows=rows, tab="missed" if by_misses else "questions")

    def upload(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        quiz = fetch(Quiz.objects, pk=pk)
        form = ImportForm(request.POST.copy(), request.FILES) if request.method == "POST" else ImportForm()
        parsed = None
        if form.is_valid():
            with errors_on(form):
                given = form.cleaned_data
                text, is_guess = reading.text_of(given["file"]) if given["file"] else (given["text"], False)
                # Show the uploaded file in the text box, so that its errors can be fixed without uploading it again.
                form.data["text"] = text  # type: ignore[index]
                parsed = reading.read_questions(text)
                if is_guess:
                    messages.warning(request, GUESSED)
                elif not parsed.errors or given["skips_errors"]:
                    self._add(request, quiz, parsed)
                    return redirect(questions_url(pk))
        return self._page(request, "import", quiz, form=form, parsed=parsed, tab="import")

    @admin.display(description=_("title"), ordering="title")
    def name(self, quiz: Quiz) -> str:
        return format_html('<a class="staff-link" href="{}">{}</a>', questions_url(quiz.pk), quiz.title)

    def _add(self, request: HttpRequest, quiz: Quiz, parsed: ParsedQuestions) -> None:
        added = len(authoring.add_questions(quiz, parsed.questions, actor=actor_of(request)))
        done = ngettext("%(count)d question was added.", "%(count)d questions were added.", added)
        messages.success(request, done % {"count": added})
        if known := len(parsed.questions) - added:
            messages.info(request, _("Left out as already in the quiz: %(count)d.") % {"count": known})
        for note in parsed.notes[:NOTES_SHOWN]:
            messages.warning(request, _("Line %(line)d: %(message)s") % note._asdict())
        if more := parsed.notes[NOTES_SHOWN:]:
            lines = ", ".join(str(note.line) for note in more)
            messages.warning(request, _("Check the questions from these lines too: %(lines)s.") % {"lines": lines})

    def _page(self, request: HttpRequest, name: str, quiz: Quiz, **context: Any) -> HttpResponse:
        template = f"admin/assessments/{name}.html"
        return admin_page(self, request, template, quiz.title, original=quiz, lesson=quiz.lesson, **context)

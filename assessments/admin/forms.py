from typing import Any

from django import forms
from django.core.validators import ProhibitNullCharactersValidator
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminFileFieldWidget, UnfoldAdminSelect2Widget, UnfoldAdminSelectWidget

from assessments.attempts import ASKED
from assessments.importing.reading import MAX_BYTES
from assessments.models import Assignment, Kind, Question, Quiz
from assessments.models.questions import LONGEST_ANSWER, MAX_CHOICES
from core.forms import LinesField
from core.sorting import alphabetical
from courses.admin.fields import MarkdownField, lines
from courses.admin.forms import MARKDOWN_HELP
from courses.models import Lesson

REQUIRED_HELP = _("The lesson is complete when this is passed, and cannot be completed any other way.")


class LessonField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.course.title} › {obj.title}"


class LessonPicker(forms.Form):
    lesson = LessonField(
        Lesson.objects.select_related("course")
        .only("title", "course__title")
        .order_by(alphabetical("course__title"), "module__order", "order"),
        label=_("Lesson"),
        widget=UnfoldAdminSelect2Widget,
    )


class QuizForm(forms.ModelForm):
    instructions = MarkdownField(label=_("Instructions"), rows=4, help_text=MARKDOWN_HELP)

    class Meta:
        model = Quiz
        fields = ["title", "instructions"]
        help_texts = {
            "is_required": REQUIRED_HELP,
            "is_published": _("Students see it once it has a question."),
            "attempt_limit": _("Empty: no limit. A teacher can allow one more."),
            "minutes": _("Empty: no limit. When time runs out, the saved answers are marked."),
            "shuffles_choices": _("Switch this off if a choice refers to others, as “all of the above” does."),
            "reveal": _("With the first choice, a student who has passed cannot take the quiz again."),
        }


class AssignmentForm(forms.ModelForm):
    instructions = MarkdownField(label=_("Instructions"), rows=10, help_text=MARKDOWN_HELP)

    class Meta:
        model = Assignment
        fields = ["title", "instructions"]
        help_texts = {
            "is_required": REQUIRED_HELP,
            "allows_resubmission": _("If not, the teacher can still allow it for one student."),
            "due_at": _("Later work is taken, and flagged as late."),
        }


class ChoiceRow(tuple[str, bool]):
    __slots__ = ()

    def __str__(self) -> str:
        text, is_right = self
        return f"{'☑' if is_right else '☐'} {text}"


class ChoiceRows(forms.Widget):
    """A row for each choice: its text, and a tick if it is right. The value is a list of such pairs."""

    template_name = "admin/assessments/choice_rows.html"

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        rows = list(value or [])
        rows += [("", False)] * (min(max(len(rows) + 2, 6), MAX_CHOICES) - len(rows))
        return {"name": name, "rows": rows, "longest": LONGEST_ANSWER}

    def format_value(self, value: Any) -> Any:
        return [ChoiceRow(row) for row in value or []]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[tuple[str, bool]]:
        ticked = data.getlist(f"{name}_right")
        return [(text.strip(), str(place) in ticked) for place, text in enumerate(data.getlist(name)) if text.strip()]


class QuestionForm(forms.ModelForm):
    text = MarkdownField(label=_("Question"), rows=4, help_text=MARKDOWN_HELP)
    choices = forms.Field(
        label=_("Choices"),
        required=False,
        widget=ChoiceRows,
        help_text=_("Tick what is right. Empty rows are ignored, and saving gives you more."),
    )
    truth = forms.TypedChoiceField(
        label=_("The statement is"),
        choices=[(0, _("True")), (1, _("False"))],
        coerce=int,
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    accepted = LinesField(
        label=_("Accepted answers"),
        required=False,
        widget=lines(3),
        help_text=_("One on each line. Capitals and extra spaces do not matter; spelling and accents do."),
    )
    explanation = MarkdownField(label=_("Explanation"), rows=3, help_text=_("Shown with the right answer."))

    class Meta:
        model = Question
        fields = ["kind", "text", "points", "choices", "accepted", "value", "tolerance", "explanation"]
        help_texts = {"tolerance": _("0.5 accepts anything from half below the right number to half above it.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        right = self.instance.right_choices
        self.fields["text"].required, self.fields["tolerance"].required = True, False
        self.initial["choices"] = [(text, place in right) for place, text in enumerate(self.instance.choices)]
        self.initial["truth"] = right[0] if self.instance.kind == Kind.TRUE_FALSE else 0

    def clean_choices(self) -> list[str]:
        rows = self.cleaned_data["choices"]
        for text, _is_right in rows:
            ProhibitNullCharactersValidator()(text)
        self.instance.right_choices = [place for place, (_text, is_right) in enumerate(rows) if is_right]
        return [text for text, _is_right in rows]

    def clean_tolerance(self) -> float:
        return self.cleaned_data["tolerance"] or 0

    def clean(self) -> None:
        if self.cleaned_data.get("kind") == Kind.TRUE_FALSE:
            self.instance.right_choices = [self.cleaned_data.get("truth")]

    @property
    def values(self) -> dict[str, Any]:
        return {name: getattr(self.instance, name) for name in ASKED}


class ImportForm(forms.Form):
    file = forms.FileField(
        label=_("File"), required=False, widget=UnfoldAdminFileFieldWidget({"accept": ".txt,.gift,text/plain"})
    )
    text = forms.CharField(
        label=_("Or paste the questions"), required=False, strip=False, max_length=MAX_BYTES, widget=lines(12)
    )
    skips_errors = forms.BooleanField(required=False)

    def clean(self) -> None:
        if not (self.errors or self.cleaned_data["file"] or self.cleaned_data["text"].strip()):
            raise forms.ValidationError(_("Choose a file, or paste some questions."))

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.edit_forms import EditForm
from courses.models.discussion import LONGEST_POST, LONGEST_REVIEW


class WritingField(forms.CharField):
    widget = forms.Textarea({"rows": 4, "dir": "auto"})

    def to_python(self, value: Any) -> Any:
        # A browser counts a line break once against the limit, and then sends two characters for it.
        return (super().to_python(value) or "").replace("\r\n", "\n")


class ReviewForm(EditForm, forms.Form):
    rating = forms.IntegerField(min_value=1, max_value=5, error_messages={"required": _("Choose one to five stars.")})
    text = WritingField(label=_("What should others know?"), required=False, max_length=LONGEST_REVIEW)


class QuestionForm(forms.Form):
    text = WritingField(
        label=_("Your question"), max_length=LONGEST_POST, help_text=_("Everyone taking this course can read it.")
    )


class AnswerForm(forms.Form):
    text = WritingField(label=_("Your reply"), max_length=LONGEST_POST)

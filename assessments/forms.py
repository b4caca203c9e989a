from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assessments.models import Accepts, Assignment, Submission
from assessments.models.assignments import LONGEST_FEEDBACK, LONGEST_TEXT
from assessments.submissions import FILE_MAX_BYTES
from core.edit_forms import EditForm
from core.files import MB


class HandInForm(EditForm, forms.Form):
    text = forms.CharField(
        label=_("Your answer"), max_length=LONGEST_TEXT, strip=False, widget=forms.Textarea({"rows": 12, "dir": "auto"})
    )
    file = forms.FileField(label=_("Your file"))

    def __init__(self, assignment: Assignment, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].help_text = _("One file of up to %(limit)d MB.") % {"limit": FILE_MAX_BYTES // MB}
        if assignment.accepts == Accepts.EITHER:
            self.fields["text"].required = self.fields["file"].required = False
        else:
            del self.fields["file" if assignment.accepts == Accepts.TEXT else "text"]


class MarkForm(EditForm, forms.Form):
    score = forms.DecimalField(min_value=0, max_digits=8, decimal_places=2)
    feedback = forms.CharField(
        label=_("Feedback"),
        required=False,
        max_length=LONGEST_FEEDBACK,
        widget=forms.Textarea({"rows": 7, "dir": "auto"}),
    )
    is_reopened = forms.BooleanField(label=_("Let the student hand it in again"), required=False)

    def __init__(self, submission: Submission, data: Any = None) -> None:
        score = None if submission.score is None else f"{submission.score.normalize():f}"
        super().__init__(data, initial={**vars(submission), "score": score})
        assignment = submission.assignment
        points = submission.out_of if submission.marked_at else assignment.points
        self.fields["score"].label = _("Mark out of %(points)d") % {"points": points}
        self.fields["score"].help_text = _("The pass mark is %(mark)d%%.") % {"mark": assignment.pass_mark}
        self.fields["score"].widget.attrs["max"] = points
        if assignment.allows_resubmission:
            del self.fields["is_reopened"]

from django import forms
from django.utils.translation import gettext_lazy as _

from students.models import NOTE_LENGTH


class NoteForm(forms.Form):
    text = forms.CharField(
        label=_("New note"),
        max_length=NOTE_LENGTH,
        widget=forms.Textarea(attrs={"rows": 3, "dir": "auto"}),
        help_text=_("For the office and this student's teachers. It is also in the student's own data download."),
    )

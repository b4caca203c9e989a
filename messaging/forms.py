from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from core.files import MB
from messaging.models import Thread
from messaging.writing import MOST_ATTACHMENTS, UPLOAD_MAX_BYTES
from scheduling.forms import SeveralFilesField


def key_of(thread: Thread) -> str:
    """Names an unsaved thread among those about one student."""
    teacher, guardian = thread.teacher, thread.guardian
    return f"{thread.institution_id}_{teacher.uuid if teacher else 'office'}_{guardian.uuid if guardian else 'student'}"


class ReplyForm(forms.Form):
    text = forms.CharField(label=_("Message"), widget=forms.Textarea({"rows": 5, "dir": "auto"}))
    uploads = SeveralFilesField(
        label=_("Files"),
        required=False,
        help_text=format_lazy(
            _("Up to {count}, of {size} MB each."), count=MOST_ATTACHMENTS, size=UPLOAD_MAX_BYTES // MB
        ),
    )


class ThreadForm(ReplyForm):
    to = forms.ChoiceField(
        label=_("To"),
        error_messages={
            "required": _("Choose whom to write to."),
            "invalid_choice": _("You can no longer write to them. Choose someone else."),
        },
    )
    subject = forms.CharField(
        label=_("Subject"),
        max_length=Thread._meta.get_field("subject").max_length,
        widget=forms.TextInput({"dir": "auto"}),
    )

    def __init__(self, threads: Sequence[Thread], *args: Any) -> None:
        super().__init__(*args)
        self.threads = {key_of(thread): thread for thread in threads}
        self.fields["to"].choices = [(key, key) for key in self.threads]  # type: ignore[attr-defined]
        if len(threads) == 1:
            self.initial["to"] = key_of(threads[0])

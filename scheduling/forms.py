from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.core.files import File
from django.db.models import QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core import validators
from core.edit_forms import EditForm
from core.files import MB
from core.forms import LinesField
from institutions.models import Batch, Institution
from scheduling.announcements import UPLOAD_MAX_BYTES
from scheduling.audiences import Reach, reach_of
from scheduling.models import Announcement, Audience, Urgency

URGENCY_HELP = _(
    "Each goes to the inbox. An important one is also mailed, pushed or texted, and an urgent one even in quiet hours."
)


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")


class ClockField(forms.TimeField):
    widget = forms.TimeInput({"type": "time"}, "%H:%M")


class LinkField(forms.CharField):
    widget = forms.URLInput
    default_validators = [validators.https_url]


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[File]:
        clean_one = super().clean
        return [clean_one(each, initial) for each in data or []]


def uploads_field() -> SeveralFilesField:
    help_text = _("Up to {size} MB each. Only those who can see the announcement can open them.")
    return SeveralFilesField(
        label=_("Files"), required=False, help_text=format_lazy(help_text, size=UPLOAD_MAX_BYTES // MB)
    )


class LinkForm(EditForm, forms.Form):
    meeting_link = LinkField(
        label=_("Standing meeting link"),
        required=False,
        help_text=_("It starts with https://, and is used for every class that has no link of its own."),
    )


class ClassForm(forms.Form):
    day = DayField(label=_("Day"))
    starts = ClockField(label=_("Starts"))
    ends = ClockField(label=_("Ends"))
    meeting_link = LinkField(
        label=_("Meeting link for this class"), required=False, help_text=_("Leave empty to use the standing link.")
    )


class ChangeClassForm(EditForm, ClassForm):
    pass


class BatchesForm(forms.Form):
    """A form whose `batch_field` offers the given batches. If there is only one, it is preselected."""

    batch_field = "batch"

    def __init__(self, batches: QuerySet[Batch], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields[self.batch_field]
        field.queryset = batches
        if len(batches) == 1:
            field.initial = batches[0]


class HolidayForm(BatchesForm):
    batch = forms.ModelChoiceField(Batch.objects.none(), label=_("Batch"), empty_label=_("Choose a batch"))
    first_day = DayField(label=_("First day"))
    last_day = DayField(label=_("Last day"), required=False, help_text=_("Leave empty for a single day."))
    reason = forms.CharField(label=_("Reason"), max_length=500)


class AnnouncementForm(BatchesForm):
    batch_field = "batches"

    batches = forms.ModelMultipleChoiceField(
        Batch.objects.none(), label=_("Batches"), widget=forms.CheckboxSelectMultiple
    )
    title = forms.CharField(label=_("Title"), max_length=200)
    body = forms.CharField(label=_("Message"), widget=forms.Textarea({"rows": 5}))
    urgency = forms.ChoiceField(
        label=_("Urgency"),
        choices=Urgency,
        initial=Urgency.REGULAR,
        help_text=URGENCY_HELP,
    )
    is_pinned = forms.BooleanField(label=_("Pin to the top"), required=False)
    last_day = DayField(label=_("Show until the end of"), required=False)
    links = LinesField(
        label=_("Links"), required=False, help_text=_("One to a line."), widget=forms.Textarea({"rows": 2})
    )

    def __init__(self, *args: Any, author: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["uploads"] = uploads_field()
        if author:
            field: Any = self.fields["batches"]
            field.label_from_instance = lambda batch: (
                _("%(batch)s: %(reach)s")
                % {
                    "batch": batch,
                    "reach": reach_of(Announcement(institution_id=batch.institution_id, author=author), [batch]),
                }
            )

    def clean(self) -> None:
        values = self.cleaned_data
        last_day, values["expires_at"] = values.pop("last_day", None), None
        if last_day and values.get("batches"):
            institution = values["batches"][0].institution
            if not institution.today() <= last_day < date(3000, 1, 1):
                raise forms.ValidationError({"last_day": _("Choose today or a day to come.")})
            values["expires_at"] = datetime.combine(last_day + timedelta(days=1), time(), institution.zone)


class ReachForm(forms.Form):
    institution = forms.ModelChoiceField(Institution.objects.none(), required=False)
    batches = forms.ModelMultipleChoiceField(Batch.objects.none(), required=False)
    audience = forms.ChoiceField(choices=Audience, required=False)
    is_broadcast = forms.BooleanField(required=False)

    def __init__(self, batches: QuerySet[Batch], institutions: QuerySet[Institution], data: Any) -> None:
        super().__init__(data)
        fields: dict[str, Any] = self.fields
        fields["batches"].queryset, fields["institution"].queryset = batches, institutions

    def reach(self, author: User) -> Reach | None:
        if not self.is_valid():
            return None
        values = self.cleaned_data
        batches, is_broadcast = list(values["batches"]), values["is_broadcast"]
        if not (institution := values["institution"] if is_broadcast else batches and batches[0].institution):
            return None
        audience = values["audience"] or Audience.STUDENTS
        draft = Announcement(institution=institution, author=author, audience=audience, is_broadcast=is_broadcast)
        return reach_of(draft, batches)


class TimetableChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        timetable = obj.timetable
        return f"{obj.name}: {timetable.days.label}, {timetable.times} {obj.institution.time_zone}"


class ChangeForm(BatchesForm):
    batch_field = "source"

    source = forms.ModelChoiceField(Batch.objects.none(), label=_("Leave"))
    target = TimetableChoice(Batch.objects.none(), label=_("Join"), widget=forms.RadioSelect)
    reason = forms.CharField(label=_("Reason"), required=False, max_length=1000, widget=forms.Textarea({"rows": 3}))

    def __init__(self, sources: QuerySet[Batch], targets: QuerySet[Batch], *args: Any, **kwargs: Any) -> None:
        super().__init__(sources, *args, **kwargs)
        field: Any = self.fields["target"]
        field.queryset = targets.select_related("institution", "timetable__days", "timetable__times")

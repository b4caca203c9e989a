from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import ForeignKey, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.dates import WEEKDAYS as DAY_NAMES
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget, UnfoldAdminTextInputWidget

from accounts.models import User
from core.admin import actor_of
from core.sorting import alphabetical
from institutions.admin.scope import ScopedFilter, choices_for
from institutions.models import Batch, Institution, Membership
from institutions.permissions import TEACHING_ROLES
from scheduling import clashes, schedule, timetables, vocabulary
from scheduling.admin.base import SchoolAdmin
from scheduling.models import WEEKDAYS, Timetable
from scheduling.periods import Period, day_or
from scheduling.templatetags.class_tags import hours
from scheduling.views.batches import warn_of_clashes


def clock(label: Any) -> forms.TimeField:
    return forms.TimeField(label=label, widget=UnfoldAdminTextInputWidget({"type": "time"}))


class TimetableForm(forms.ModelForm):
    """Takes the subject, days and times as plain values, so that their rows need not be created first."""

    subject_name = forms.CharField(label=_("Subject"), max_length=100, widget=UnfoldAdminTextInputWidget)
    weekdays = forms.MultipleChoiceField(
        label=_("Days"),
        choices=list(zip(WEEKDAYS, DAY_NAMES.values(), strict=True)),
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
        help_text=_("New days and times apply from today. Registers already taken stay as they are."),
    )
    starts = clock(_("Starts"))
    ends = clock(_("Ends"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        timetable = self.instance
        if timetable._state.adding:
            self.initial.setdefault("first_day", timezone.localdate())
            zone = _("the institution's time zone")
        else:
            times, zone = timetable.times, timetable.batch.institution.time_zone
            self.initial = {
                **self.initial,
                "subject_name": timetable.subject.name,
                "weekdays": timetable.days.weekdays,
                "starts": times.starts,
                "ends": times.ends,
            }
        self.fields["starts"].help_text = _("In %(zone)s.") % {"zone": zone}


@admin.register(Timetable)
class TimetableAdmin(SchoolAdmin):
    empty_hint = _("A timetable gives a batch its teacher, days and times. Make the batch first.")
    institution_path = "batch__institution"
    form = TimetableForm
    list_display = ["batch", "subject", "teacher", "when", "mode", "links"]
    list_filter = [("batch__institution", ScopedFilter), ("subject", ScopedFilter), "mode"]
    search_fields = ["batch__name", "subject__name", "teacher__name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Timetable]:
        rows: Any = super().get_queryset(request)
        return rows.existing().in_full()

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        pattern = ["weekdays", "starts", "ends", "first_day", "last_day"]
        fields = ["batch", "subject_name", "teacher", *pattern, "mode", "meeting_link"]
        return [*fields, "overlaps", "links"] if obj else fields

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["batch", "overlaps", "links"] if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # Registers depend on the timetable. To end one, set its last day or delete its batch.
        return False

    def formfield_for_foreignkey(self, db_field: ForeignKey[Any, Any], request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "batch":
            kwargs["queryset"] = choices_for(request, Batch, self.duties).filter(timetable=None)
        else:
            staff = Membership.objects.live().filter(
                role__in=TEACHING_ROLES, institution__in=choices_for(request, Institution, self.duties)
            )
            kwargs["queryset"] = (
                User.objects.existing().filter(pk__in=staff.values("user")).order_by(alphabetical("name"))
            )
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        values, actor, batch = dict(form.cleaned_data), actor_of(request), obj.batch
        values.pop("batch", None)
        institution = batch.institution
        values["subject"] = vocabulary.ensure_subject(institution, values.pop("subject_name"), actor=actor)
        values["times"] = vocabulary.ensure_working_time(
            institution, values.pop("starts"), values.pop("ends"), actor=actor
        )
        weekdays = values.pop("weekdays")
        if "weekdays" in form.changed_data:
            values["days"] = vocabulary.ensure_working_days(institution, "", weekdays, actor=actor)
        vars(obj).update(vars(timetables.set_timetable(batch, values, actor=actor)))
        warn_of_clashes(request, batch)

    def get_urls(self) -> list[URLPattern]:
        return [self.route("week/", self.week, "week", "GET", "HEAD"), *super().get_urls()]

    def week(self, request: HttpRequest) -> HttpResponse:
        institutions = list(choices_for(request, Institution, self.duties).order_by("-is_home", alphabetical("name")))
        chosen = next(
            (each for each in institutions if str(each.pk) == request.GET.get("institution")), institutions[0]
        )
        today = chosen.today()
        week = Period.week_of(day_or(today, request.GET.get("week")))
        running = self.get_queryset(request).filter(batch__institution=chosen)
        days = week.by_day(schedule.classes_between(running, week.first, week.last))
        return self.page(
            request,
            "week",
            title=_("Week"),
            institutions=institutions,
            chosen=chosen,
            today=today,
            week=week,
            days=days,
        )

    @admin.display(description=_("when"))
    def when(self, timetable: Timetable) -> str:
        return f"{timetable.days.label} · {hours(timetable)}"

    @admin.display(description=_("clashes"))
    def overlaps(self, timetable: Timetable) -> Any:
        found = [(clash.describe(),) for clash in clashes.clashes_of(timetable.batch)]
        return format_html_join("", '<p class="staff-danger">{}</p>', found) or _("None")

    @admin.display(description=_("registers"))
    def links(self, timetable: Timetable) -> str:
        return format_html(
            '<a class="staff-link" href="{}">{}</a> · <a class="staff-link" href="{}">{}</a>',
            reverse("teach_classes", args=[timetable.batch_id]),
            _("By month"),
            reverse("teach_month_register", args=[timetable.batch_id]),
            _("Spreadsheet"),
        )

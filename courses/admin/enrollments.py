"""Who takes which course, and how far they are. An institution's admins see the enrolments that it gave."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display
from unfold.widgets import UnfoldAdminIntegerFieldWidget

from accounts.models import User
from core.admin import OperationAdmin, ReadOnlyMixin, actor_of
from core.admin.exports import ListExportMixin, columns
from core.admin.filters import InUseFilter
from core.admin.pages import confirm_action, is_confirmed
from core.numbers import percent
from courses.access import enrollment
from courses.models import Enrollment
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.models import Duty
from institutions.models.memberships import unaccepted

EXPORT = {
    "user__name": _("Student"),
    "user__email": _("Email"),
    "course__title": _("Course"),
    "ground": _("Access through"),
    "institution__name": _("Institution"),
    "lessons_completed": _("Lessons completed"),
    "course__lesson_count": _("Lessons"),
    "created_at": _("Enrolled"),
    "expires_at": _("Ends"),
    "withdrawn_at": _("Withdrawn"),
}
ACCESS_FIELDS = ["state_in_words", "created_at", "expires_at", "withdrawn_at"]
STATE_TONES = {"open": "success", "ended": "warning", "withdrawn": "danger"}
STATES = {"open": _("Open"), "ended": _("Ended"), "withdrawn": _("Withdrawn")}


class GrantForm(forms.ModelForm):
    days = forms.IntegerField(
        label=_("Days of access"),
        required=False,
        min_value=1,
        max_value=36500,
        help_text=_("Added to any that are left. Empty: no end. No payment is recorded."),
        widget=UnfoldAdminIntegerFieldWidget,
    )


class StateFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return list(STATES.items())

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Any]:
        states = {
            "open": queryset.filter(is_open=True),
            "ended": queryset.filter(is_open=False, withdrawn_at=None),
            "withdrawn": queryset.exclude(withdrawn_at=None),
        }
        return states.get(self.value() or "", queryset)


class GrantedAdmin(ReadOnlyMixin, OperationAdmin):
    """Access that platform admins give and withdraw, and that nobody edits."""

    form = GrantForm
    autocomplete_fields = ["user"]
    ordering = ["-created_at"]
    search_fields = ["user__search_text"]
    actions = ["withdraw_selected"]

    def withdraw(self, row: Any, actor: User) -> None:
        raise NotImplementedError

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        is_open = Exists(self.model.objects.live().filter(pk=OuterRef("pk")))
        return super().get_queryset(request).select_related("user").annotate(is_open=is_open)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return actor_of(request).is_platform_admin

    @admin.action(description=_("Withdraw access"), permissions=["add"])
    def withdraw_selected(self, request: HttpRequest, rows: QuerySet[Any]) -> HttpResponse | None:
        if not is_confirmed(request):
            consequence = _("Progress is kept, and so is access on any other ground. No payment is refunded.")
            return confirm_action(self, request, rows, _("Withdraw access"), consequence)
        actor, kept = actor_of(request), rows.filter(withdrawn_at=None)
        self.apply_to_each(request, kept, lambda row: self.withdraw(row, actor), str(_("Withdrawn: %(count)d.")))
        return None

    @display(description=_("state"), label=STATE_TONES)
    def state(self, row: Any) -> tuple[str, Any]:
        state = "withdrawn" if row.withdrawn_at else "open" if row.is_open else "ended"
        return state, STATES[state]

    @admin.display(description=_("state"))
    def state_in_words(self, row: Any) -> str:
        return str(self.state(row)[1])


@admin.register(Enrollment)
class EnrollmentAdmin(ListExportMixin, GrantedAdmin, InstitutionScopedAdmin):
    duties = [Duty.ACADEMICS]
    empty_hint = _("Students show here when they join, buy or are assigned a course.")
    list_display = ["user", "course", "through", "progress", "state", "created_at", "expires_at"]
    list_filter = [StateFilter, "ground", ("course", InUseFilter), ("institution", ScopedFilter)]
    resource_classes = [columns(EXPORT)]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Enrollment]:
        rows: Any = super().get_queryset(request)
        if not actor_of(request).is_platform_admin:
            rows = rows.filter(~unaccepted())
        return rows.select_related("course", "institution").with_progress()

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["user", "course", "through", "progress", *ACCESS_FIELDS] if obj else ["user", "course", "days"]

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Enrollment:
        return enrollment.grant_days(values["user"], values["course"], values["days"], actor=actor_of(request))

    def withdraw(self, row: Enrollment, actor: User) -> None:
        enrollment.withdraw(row, actor=actor)

    @admin.display(description=_("access through"), ordering="ground")
    def through(self, row: Enrollment) -> str:
        return str(row.institution or row.get_ground_display())

    @admin.display(description=_("progress"), ordering="lessons_completed")
    def progress(self, row: Any) -> str:
        done, total = row.lessons_completed, row.course.lesson_count
        return _("%(percent)d%% (%(done)d of %(total)d)") % {
            "percent": percent(done, total),
            "done": done,
            "total": total,
        }

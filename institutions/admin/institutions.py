from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelect2Widget, UnfoldAdminSelectWidget, UnfoldAdminTextareaWidget

from core.admin import actor_of
from core.forms import LinesField
from core.languages import installed_languages
from core.phones import countries
from institutions import lifecycle
from institutions.admin.scope import InstitutionScopedAdmin
from institutions.models import Institution


def time_zones() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in sorted(available_timezones())]


def details() -> list[str]:
    return [name for name in lifecycle.DETAILS if name != "language" or len(installed_languages()) > 1]


class InstitutionForm(forms.ModelForm):
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=time_zones, widget=UnfoldAdminSelect2Widget)
    country = forms.ChoiceField(
        label=_("Country"),
        choices=lambda: [("", _("Not set")), *countries()],
        required=False,
        help_text=_("A guardian's phone number that has no country code is read as one of this country."),
        widget=UnfoldAdminSelect2Widget,
    )
    language = forms.ChoiceField(
        label=_("Language"),
        choices=lambda: [("", _("The site's language")), *installed_languages()],
        required=False,
        help_text=_("For what is sent to people who have not chosen their own."),
        widget=UnfoldAdminSelectWidget,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "first_month" in self.fields:
            # A form from before the field existed does not send it.
            self.fields["first_month"].required = False
        if "language" not in details():
            del self.fields["language"]
        if self.instance._state.adding:
            self.initial.setdefault("time_zone", self.instance.time_zone)
            for name in {"slug", "code"} & set(self.fields):
                self.fields[name].required = False
                self.fields[name].widget.attrs["placeholder"] = _("Leave empty to make one from the name")

    def clean_first_month(self) -> int:
        return self.cleaned_data["first_month"] or self.instance.first_month


class PlatformInstitutionForm(InstitutionForm):
    domains = LinesField(
        label=_("Email domains"),
        required=False,
        widget=UnfoldAdminTextareaWidget(attrs={"rows": 3}),
        help_text=_(
            "One to a line, such as example.org. Never a public mail service's: the institution can open the "
            "profile of anyone in these domains whom it lists."
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["domains"] = [] if self.instance._state.adding else self.instance.domain_names


@admin.register(Institution)
class InstitutionAdmin(InstitutionScopedAdmin):
    institution_path = "pk"
    list_display = ["name", "code", "email_domains", "plan", "contract_end", "is_active"]
    list_filter = ["plan", "is_active"]
    search_fields = ["name", "code", "slug"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Institution]:
        return super().get_queryset(request).prefetch_related("domains")

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        platform_fields = ["plan", "contract_start", "contract_end", "is_active", "code", "slug"]
        section: dict[str, Any]
        if actor_of(request).is_platform_admin:
            section = {"fields": ["domains", *platform_fields]}
        else:
            section = {
                "fields": ["email_domains", *platform_fields],
                "description": _("Only a platform admin changes these."),
            }
        return [(None, {"fields": details()}), (_("Plan and contract"), section)]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        if actor_of(request).is_platform_admin:
            return []
        return ["email_domains", *(name for name in lifecycle.PLATFORM_FIELDS if name != "domains")]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        kwargs["form"] = PlatformInstitutionForm if actor_of(request).is_platform_admin else InstitutionForm
        return super().get_form(request, obj, change=change, **kwargs)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return actor_of(request).is_platform_admin

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Institution:
        return lifecycle.create_institution(values, actor=actor_of(request))

    def update(self, request: HttpRequest, row: Institution, values: dict[str, Any]) -> None:
        lifecycle.update_institution(row, values, actor=actor_of(request))

    @admin.display(description=_("email domains"))
    def email_domains(self, institution: Institution) -> str:
        return ", ".join(institution.domain_names) or "–"

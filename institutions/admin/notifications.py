from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget, UnfoldAdminTextInputWidget

from core.admin import actor_of
from core.sorting import alphabetical
from institutions import notification_settings
from institutions.admin.scope import InstitutionScopedAdmin
from notifications import allowance
from notifications.models import Channel, Policy, Topic


def channels_field(topic: Topic) -> forms.Field:
    widget = UnfoldAdminCheckboxSelectMultipleWidget
    return forms.MultipleChoiceField(label=topic.label, choices=Channel, required=False, widget=widget)


def clock(label: Any) -> forms.TimeField:
    return forms.TimeField(label=label, required=False, widget=UnfoldAdminTextInputWidget({"type": "time"}))


class BasePolicyForm(forms.ModelForm):
    quiet_from = clock(_("From"))
    quiet_until = clock(_("Until"))

    class Meta:
        help_texts = {"monthly_cap": _("SMS and WhatsApp together. Empty: no limit. Sign-in codes go on past it.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.initial, **{topic: self.instance.channels_for(topic) for topic in Topic.values}}


PolicyForm = type("PolicyForm", (BasePolicyForm,), {topic.value: channels_field(topic) for topic in Topic})


@admin.register(Policy)
class PolicyAdmin(InstitutionScopedAdmin):
    form = PolicyForm
    list_display = ["__str__", "quiet_from", "quiet_until", "monthly_cap", "used"]
    list_select_related = ["institution"]
    ordering = [alphabetical("institution__name")]
    readonly_fields = ["used"]
    fieldsets = [
        (
            _("Quiet hours"),
            {
                "fields": ["quiet_from", "quiet_until"],
                "description": _("By the institution's clock. Nothing is sent then but codes and what is urgent."),
            },
        ),
        (_("Paid messages"), {"fields": ["monthly_cap", "used"]}),
        (
            _("Channels"),
            {
                "fields": Topic.values,
                "description": _(
                    "For people who have not chosen their own. WhatsApp, or else SMS, is used only for a guardian "
                    "whom email and push do not reach."
                ),
            },
        ),
    ]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        notification_settings.open_policies(actor_of(request))
        return super().changelist_view(request, extra_context)

    def update(self, request: HttpRequest, row: Policy, values: dict[str, Any]) -> None:
        if channels := {topic: values.pop(topic) for topic in Topic.values if topic in values}:
            values["channels"] = row.channels | channels
        notification_settings.set_policy(row.institution, values, actor=actor_of(request))

    @admin.display(description=_("used this month"))
    def used(self, policy: Policy) -> int:
        return allowance.used_this_month(policy.institution)

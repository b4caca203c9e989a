from importlib import import_module
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Group
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.authentication import devices
from accounts.models import DeviceLimit
from core.admin.base import OperationAdmin, actor_of

# allauth's own admin pages would edit addresses and linked providers without our operations or the audit log.
for _label in ("account", "mfa", "socialaccount"):
    import_module(f"allauth.{_label}.admin")
    admin.site.unregister(
        [model for model in apps.get_app_config(_label).get_models() if admin.site.is_registered(model)]
    )

# Rights come from roles and memberships, so a group would grant nothing.
import_module("django.contrib.auth.admin")
admin.site.unregister(Group)


@admin.register(DeviceLimit)
class DeviceLimitAdmin(OperationAdmin):
    fields = ["devices"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.allows(request):
            raise PermissionDenied
        return redirect("admin:accounts_devicelimit_change", devices.limit_setting().pk)

    def update(self, request: HttpRequest, row: DeviceLimit, values: dict[str, Any]) -> None:
        if "devices" in values:
            devices.set_limit(values["devices"], actor=actor_of(request))

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.admin import actor_of
from courses.access import passes
from courses.admin.enrollments import ACCESS_FIELDS, GrantedAdmin, StateFilter
from courses.models import AccessPass


@admin.register(AccessPass)
class AccessPassAdmin(GrantedAdmin):
    empty_hint = _("A pass opens every published course. Give one here, or sell them under Pass plans.")
    list_display = ["user", "state", "created_at", "expires_at"]
    list_filter = [StateFilter]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["user", *ACCESS_FIELDS] if obj else ["user", "days"]

    def create(self, request: HttpRequest, values: dict[str, Any]) -> AccessPass:
        return passes.grant_pass(values["user"], values["days"], actor=actor_of(request))

    def withdraw(self, row: AccessPass, actor: User) -> None:
        passes.withdraw_pass(row, actor=actor)

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from core.admin import actor_of
from core.sorting import alphabetical
from institutions.admin.scope import InstitutionScopedAdmin
from institutions.models import Duty
from payments import banks
from payments.models import BankAccount


@admin.register(BankAccount)
class BankAccountAdmin(InstitutionScopedAdmin):
    """Each account is there to be filled in, so none is added or deleted."""

    duties = [Duty.MONEY]
    list_display = ["__str__", "bank_name", "account_title", "account_number"]
    list_select_related = ["institution"]
    ordering = [alphabetical("institution__name").asc(nulls_first=True)]
    fields = banks.EDITABLE

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        banks.open_accounts(actor_of(request))
        return super().changelist_view(request, extra_context)

    def update(self, request: HttpRequest, row: BankAccount, values: dict[str, Any]) -> None:
        banks.set_bank_details(row.institution, values, actor=actor_of(request))

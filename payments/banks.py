"""The bank details that payers are shown."""

from typing import Any

from django.conf import settings
from django.db import transaction

from accounts.models import User
from core import audit
from core.lookups import assign, lock, validate
from core.models import Severity
from institutions.models import Institution
from payments.authority import require_treasurer
from payments.models import BankAccount

EDITABLE = ["bank_name", "account_title", "account_number", "whatsapp", "instructions"]


def bank_details(institution: Institution | None = None) -> BankAccount:
    """The account that an institution's fees go to, or the platform's. The operator's own start from the settings."""
    is_operator = institution is None or institution.is_home
    defaults = settings.FIRST_BANK_DETAILS if is_operator else {}
    account = BankAccount.objects.get_or_create(institution=institution, defaults=defaults)[0]
    if not account.is_filled_in and defaults.get("account_number"):
        assign(account, defaults, EDITABLE)
        account.save()
    return account


@transaction.atomic
def set_bank_details(institution: Institution | None, values: dict[str, Any], *, actor: User) -> BankAccount:
    require_treasurer(actor, institution)
    account = lock(bank_details(institution))
    if before := assign(account, values, EDITABLE):
        validate(account)
        account.save()
        audit.record(
            "BANK_DETAILS_UPDATED",
            f"The bank details of {account} were changed",
            actor=actor,
            target=account,
            institution=institution,
            severity=Severity.WARNING,
            before=before,
        )
    return account

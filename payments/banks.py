"""The bank details that payers are shown."""

from typing import Any

from django.conf import settings
from django.db import transaction

from accounts.models import User
from core import audit
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from institutions.models import Duty, Institution
from payments.models import BankAccount
from payments.permissions import require_treasurer

EDITABLE = ["bank_name", "account_title", "account_number", "whatsapp", "instructions"]


def bank_details(institution: Institution | None = None) -> BankAccount:
    """An institution's bank account, or the platform's. If the operator's own is blank, the settings fill it in."""
    account = BankAccount.objects.get_or_create(institution=institution)[0]
    if not account.is_filled_in and account.is_the_operators and assign(account, settings.FIRST_BANK_DETAILS, EDITABLE):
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
            AuditAction.BANK_DETAILS_UPDATED,
            f"The bank details of {account} were changed",
            actor=actor,
            target=account,
            institution=institution,
            severity=Severity.WARNING,
            before=before,
        )
    return account


def open_accounts(actor: User) -> None:
    """Create the missing `BankAccount` rows that this admin manages, so that they can fill them in."""
    if actor.is_platform_admin:
        bank_details()
    for institution in Institution.objects.managed_by(actor, Duty.MONEY).filter(bank_account=None):
        bank_details(institution)

"""Removing a person's details from free text: the audit log, the job queue, imports and bank statements."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.apps import apps
from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db.models import Q, QuerySet

from accounts.models import User
from core.locks import lock_query
from core.models import AuditEvent, Job
from institutions.imports import sheets
from institutions.imports.runs import IMPORTERS
from institutions.models import Import, RefusedRow
from payments.models import Payment, Statement, StatementLine
from payments.statements.reading import delete_statement
from privacy.traces import Traces, addresses_of, traces_of

#: Fields into which the product copies names and addresses.
COPIES = {
    "core.Job": "label payload result error",
    "admin.LogEntry": "object_repr change_message",
    "courses.Certificate": "teacher_name",
    "institutions.Import": "file_name",
    "payments.Payment": "payer_name notes search_text",
}
#: What an audit event about the person keeps of its details.
IMPERSONAL = {"role", "status", "kind", "amount", "currency", "method", "receipt_number", "expires_at"}
_AUDITED = ["description", "before", "after", "metadata"]


def statements_naming(user: User) -> QuerySet[Statement]:
    traces = traces_of(user)
    confirmed = set(Payment.objects.history_of(user).values_list("bank_line", flat=True))
    lines = StatementLine.objects.values_list("statement", "fingerprint", "text").iterator()
    naming = {statement for statement, fingerprint, text in lines if fingerprint in confirmed or traces.found_in(text)}
    return Statement.objects.filter(pk__in=naming)


def forget(user: User, own_rows: Collection[UUID], *, actor: User) -> None:
    """Call it while the account still has its name. `own_rows` are the ids of the rows that are about the person."""
    traces = traces_of(user)
    # A line cannot be cut out of the bank's own file. The payments that it confirmed stay confirmed.
    for statement in statements_naming(user):
        delete_statement(statement, actor=actor)
    for address in addresses_of(user):
        Job.objects.filter(kind="mail", label__startswith=f"Mail to {address}:"[:200]).delete()
    _forget_in_imports(traces)
    the_account = Q(content_type=ContentType.objects.get_for_model(User), object_id=str(user.pk))
    LogEntry.objects.filter(the_account | Q(object_id__in=map(str, own_rows))).delete()
    for label, fields in COPIES.items():
        rows = apps.get_model(label)._base_manager.all()
        for row in traces.candidates(rows, fields.split()):
            rows.filter(pk=row.pk).update(**_struck(row, fields.split(), traces))
    _forget_in_audit_log(user, [user.uuid, *own_rows], traces)


def _forget_in_imports(traces: Traces) -> None:
    refused = RefusedRow.objects.values_list("pk", "cells").iterator()
    RefusedRow.objects.filter(pk__in=[pk for pk, cells in refused if traces.found_in(" ".join(cells))]).delete()
    for stored in lock_query(Import.objects.filter(finished_at=None)):
        table = sheets.unpack(stored.sheet, IMPORTERS[stored.kind].resource.columns(), stored.mapping)
        # A row is emptied and not removed, since an import that has stopped goes on by counting rows.
        rows = [
            replace(row, cells=("",) * len(row.cells)) if traces.found_in(" ".join(row.cells)) else row
            for row in table.rows
        ]
        if rows != table.rows:
            Import.objects.filter(pk=stored.pk).update(sheet=sheets.pack(replace(table, rows=rows)))


def _forget_in_audit_log(user: User, targets: Collection[UUID], traces: Traces) -> None:
    log = AuditEvent.objects.all()
    # These lose their whole text, which may hold a name that the person has since changed.
    about = log.filter(target_id__in=targets)
    for event in about.exclude(before__isnull=True, after__isnull=True):
        log.filter(pk=event.pk).anonymise(before=_impersonal(event.before), after=_impersonal(event.after))
    about.anonymise(description="About a person whose data was erased", metadata={})
    log.filter(Q(actor=user) | Q(actor=None, target_id=user.uuid)).anonymise(ip=None, user_agent="")
    for event in traces.candidates(log, _AUDITED):
        log.filter(pk=event.pk).anonymise(**_struck(event, _AUDITED, traces))


def _impersonal(details: dict[str, Any] | None) -> dict[str, Any] | None:
    return {name: value for name, value in (details or {}).items() if name in IMPERSONAL} or None


def _struck(row: Any, fields: list[str], traces: Traces) -> dict[str, Any]:
    struck = {name: traces.strike(getattr(row, name)) for name in fields}
    # The placeholder may be longer than the name that it replaces.
    return {
        name: value[: row._meta.get_field(name).max_length] if isinstance(value, str) else value
        for name, value in struck.items()
    }

"""Removing a person's details from free text: the audit log, the job queue, others' records and bank statements."""

import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache
from typing import Any
from uuid import UUID

from django.apps import apps
from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.db.models import Model, Q, QuerySet

from accounts.models import User
from core.models import AuditEvent, Job, NumberedModel, UUIDModel
from payments.models import Payment, Statement, StatementLine
from payments.statements.reading import delete_statement
from privacy.aliases import is_move, links_lost
from privacy.identity import Identity
from privacy.import_rows import forget_in_imports
from privacy.personal_data import PERSONAL_DATA, Kept
from privacy.traces import Traces

#: Fields into which the product copies names and addresses, or the office types them, in rows that outlast the person.
COPIES = {
    "core.Job": "label payload result error",
    "admin.LogEntry": "object_repr change_message",
    "admissions.Application": "message",
    "admissions.Letter": "reason",
    "admissions.Step": "note message",
    "courses.Certificate": "teacher_name revoke_reason",
    "institutions.Import": "file_name headers answers",
    "institutions.StatusChange": "note",
    "notifications.Delivery": "address reason",
    "notifications.Notification": "values",
    "payments.Due": "waiver_reason",
    "payments.Payment": "payer_name payer_phone reference reference_key notes reason search_text",
    "scheduling.ChangeRequest": "reason",
    "students.Note": "text",
}
#: What an audit event about the person keeps of its details.
IMPERSONAL = {"role", "status", "kind", "amount", "currency", "method", "receipt_number", "expires_at"}
_AUDITED = ["description", "before", "after", "metadata"]


def statements_naming(user: User) -> QuerySet[Statement]:
    return _statements_naming(Identity(user))


def forget(user: User, own_rows: Collection[UUID], *, actor: User) -> None:
    """Call it while the account still has its name. `own_rows` are the ids of the rows that are about the person."""
    person = Identity(user)
    # A line cannot be cut out of the bank's own file. The payments that it confirmed stay confirmed.
    for statement in _statements_naming(person):
        delete_statement(statement, actor=actor)
    for address in person.aliases.addresses:
        Job.objects.filter(kind="mail", label__startswith=f"Mail to {address}:"[:200]).delete()
    forget_in_imports(person)
    _own_log_entries(user, own_rows).delete()
    for label, fields in COPIES.items():
        for row, changes in _struck(apps.get_model(label)._base_manager.all(), fields.split(), person):
            vars(row).update(changes)
            # Saving, and not updating, lets a row work out its search text again.
            row.save(update_fields=fields.split())
    _forget_in_audit_log(person, [user.uuid, *own_rows])


def _statements_naming(person: Identity) -> QuerySet[Statement]:
    confirmed = set(Payment.objects.history_of(person.user).values_list("bank_line", flat=True))
    lines = StatementLine.objects.values_list("statement", "fingerprint", "text").iterator()
    naming = {pk for pk, fingerprint, text in lines if fingerprint in confirmed or person.certain.found_in(text)}
    return Statement.objects.filter(pk__in=naming)


def _own_log_entries(user: User, own_rows: Collection[UUID]) -> QuerySet[LogEntry]:
    """Admin's log knows a row by its primary key, which may be a number that other tables have too."""
    logged = {each.model_class() for each in ContentType.objects.filter(pk__in=LogEntry.objects.values("content_type"))}
    theirs = Q(object_id__in=map(str, own_rows))
    for model in filter(None, logged):
        concrete = model._meta.concrete_model or model
        held = [data for data in PERSONAL_DATA if data.model is concrete and not isinstance(data, Kept)]
        keys = [user.pk] if concrete is User else []
        keys += [pk for data in held for pk in data.rows_of(user).values_list("pk", flat=True)]
        kind = ContentType.objects.get_for_model(model, for_concrete_model=False)
        theirs |= Q(content_type=kind, object_id__in=[str(key) for key in keys if isinstance(key, int)])
    return LogEntry.objects.filter(theirs)


def _forget_in_audit_log(person: Identity, targets: Collection[UUID]) -> None:
    log, user = AuditEvent.objects.all(), person.user
    # These lose their whole text, which may hold a name that the person has since changed.
    about = log.filter(target_id__in=targets)
    for event in about.exclude(before__isnull=True, after__isnull=True):
        log.filter(pk=event.pk).anonymise(before=_impersonal(event.before), after=_impersonal(event.after))
    about.anonymise(description="About a person whose data was erased", metadata={})
    log.filter(Q(actor=user) | Q(actor=None, target_id=user.uuid)).anonymise(ip=None, user_agent="")
    for move in links_lost(user, person.aliases.addresses):
        _forget_as_guardian(person, move)
    for event, changes in _struck(log, _AUDITED, person):
        log.filter(pk=event.pk).anonymise(**changes)


def _forget_as_guardian(person: Identity, move: AuditEvent) -> None:
    """A link's details were theirs until it was taken from them. The log has a first and a last name apart."""
    log, link = AuditEvent.objects.all(), _subject_of(move)
    traces = person.certain if getattr(link, "guardian_id", None) in person.namesakes else person.possible
    for event in log.filter(target_id=move.target_id, created_at__lte=move.created_at):
        if event != move and is_move(event):
            log.filter(pk=event.pk).anonymise(after=None)
            break
        after = event.after if event == move else None
        log.filter(pk=event.pk).anonymise(description=traces.strike(event.description), before=None, after=after)


def _impersonal(details: dict[str, Any] | None) -> dict[str, Any] | None:
    return {name: value for name, value in (details or {}).items() if name in IMPERSONAL} or None


def _struck(rows: QuerySet[Any], fields: list[str], person: Identity) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each row that names the person, with its fields as they should be."""
    candidates = person.possible.candidates(rows, fields).order_by().values_list("pk", *fields).iterator()
    naming = [pk for pk, *values in candidates if person.possible.strike(values) != values]
    for row in rows.in_bulk(naming).values():
        text = json.dumps([getattr(row, name) for name in fields], ensure_ascii=False)
        actor_id = row.actor_id if isinstance(row, AuditEvent) else None
        place = getattr(row, "institution_id", None)
        traces = person.traces_in(text, about=_subject_of(row), institution_id=place, actor_id=actor_id)
        yield row, {name: _fitted(row, name, traces) for name in fields}


def _fitted(row: Model, name: str, traces: Traces) -> Any:
    """The placeholder may be longer than the name that it replaces."""
    field: Any = row._meta.get_field(name)
    value = traces.strike(getattr(row, name))
    return value[: field.max_length] if isinstance(value, str) else value


def _subject_of(row: Model) -> Model | None:
    """The row that an entry in a log is about, if it still exists. Any other row is about itself."""
    key: UUID | str | None
    if isinstance(row, AuditEvent):
        key, models = row.target_id, _models_named(row.target_model)
        lookups = [(model, "uuid" if issubclass(model, NumberedModel) else "pk") for model in models]
    elif isinstance(row, LogEntry):
        model = row.content_type.model_class() if row.content_type else None
        key, lookups = row.object_id, [(model, "pk")] if model else []
    else:
        return row
    for model, field in lookups:
        with suppress(ValidationError, ValueError):
            if found := model._base_manager.filter(**{field: key}).first():
                return found
    return None


@cache
def _models_named(name: str) -> list[type[Model]]:
    return [
        model for model in apps.get_models() if model.__name__ == name and issubclass(model, UUIDModel | NumberedModel)
    ]

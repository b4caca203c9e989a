"""Fetching and validating rows, with domain errors in place of Django's."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ObjectDoesNotExist, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Count, Manager, Model, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from core.errors import DomainError, Invalid, NotFound

M = TypeVar("M", bound=Model)


def fetch(rows: QuerySet[M] | Manager[M], missing: NotFound | type[NotFound] = NotFound, /, **lookup: Any) -> M:
    """One row from a scoped queryset. A malformed id raises the same error as an unknown one."""
    try:
        return rows.get(**lookup)
    except (ObjectDoesNotExist, ValidationError, ValueError, OverflowError):
        raise missing from None


def validate(row: Model, only: Collection[str] | None = None) -> None:
    """Apply the model's own field rules and `clean()`, or those of some fields. Uniqueness is the database's job."""
    skipped = [field.name for field in row._meta.fields if field.is_relation or (only and field.name not in only)]
    try:
        row.full_clean(exclude=skipped, validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise Invalid(messages[0], None if field == NON_FIELD_ERRORS else field) from None


def save_unique(row: Model, taken: DomainError) -> None:
    """Save a row, raising a domain error if a unique constraint refuses it. The transaction stays usable."""
    try:
        with transaction.atomic():
            row.save()
    except IntegrityError:
        raise taken from None


def assign(row: Model, values: Mapping[str, Any], allowed: Collection[str]) -> dict[str, Any]:
    """Set fields on a row, and return the earlier value of each one that changed."""
    if unknown := set(values) - set(allowed):
        raise TypeError(f"{type(row).__name__} cannot be given {', '.join(sorted(unknown))} here.")
    before = {name: old for name, new in values.items() if (old := getattr(row, name, None)) != new}
    for name in before:
        setattr(row, name, values[name])
    return before


def count_of(rows: QuerySet[Any], link: str) -> Coalesce:
    """An annotation: how many of `rows` point at the outer row by `link`. Unlike joins, several do not multiply."""
    counted = rows.filter(**{link: OuterRef("pk")}).order_by().values(link).annotate(count=Count("pk"))
    return Coalesce(Subquery(counted.values("count")), 0)

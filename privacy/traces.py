"""The words by which a person can be recognised in text."""

import json
import re
from collections.abc import Iterable
from typing import Any

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from accounts.models import User
from core.models import AuditAction, AuditEvent
from core.text import one_line, unaccented
from institutions.models import StudentRecord

PLACEHOLDER = "[erased]"


class Traces:
    """Words to find and redact, as whole words in any letter case."""

    def __init__(self, words: Iterable[str | None]) -> None:
        self.words = sorted({word for word in words if word}, key=len, reverse=True)
        either = "|".join(map(re.escape, self.words)) or "(?!)"
        self.pattern = re.compile(rf"(?<![\w@])(?<!\w[.+-])(?:{either})(?![\w@]|[.-]\w)", re.IGNORECASE)

    def found_in(self, text: str) -> bool:
        return bool(self.pattern.search(one_line(text)))

    def strike(self, value: Any) -> Any:
        """Redact the words in a string, or at any depth of a JSON value."""
        if isinstance(value, dict):
            return {key: self.strike(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.strike(item) for item in value]
        return self.pattern.sub(PLACEHOLDER, value) if isinstance(value, str) else value

    def candidates(self, rows: QuerySet[Any], fields: Iterable[str]) -> QuerySet[Any]:
        """The rows that may hold one of the words. SQLite keeps JSON with every non-ASCII letter escaped."""
        texts = {f"{field}_as_text": Cast(field, TextField()) for field in fields}
        spellings = {spelling for word in self.words for spelling in (word, json.dumps(word)[1:-1])}
        tests = [(f"{text}__icontains", spelling) for text in texts for spelling in spellings]
        return rows.alias(**texts).filter(Q(*tests, _connector=Q.OR)) if tests else rows.none()


def addresses_of(user: User) -> set[str]:
    """Their address, and those that they had before and nobody has taken since."""
    changes = AuditEvent.objects.filter(action=AuditAction.EMAIL_CHANGED, target_id=user.uuid).values_list(
        "before", flat=True
    )
    held = set(filter(None, [user.email, *((before or {}).get("email") for before in changes)]))
    return held - set(User.objects.exclude(pk=user.pk).filter(email__in=held).values_list("email", flat=True))


def traces_of(user: User) -> Traces:
    """The person's addresses, card id and names. A name counts only if it has several words and nobody else has it."""
    addresses = addresses_of(user)
    theirs = Q(claimed_by=user) | Q(claimed_by=None, email__in=addresses)
    names = {
        user.name,
        *StudentRecord.objects.filter(claimed_by=user).values_list("name", flat=True),
        *(link.name for link in user.ward_links.all()),
    }
    others: list[QuerySet[Any]] = [User.objects.exclude(pk=user.pk), StudentRecord.objects.exclude(theirs)]
    unmistakable = [
        name
        for name in names
        if " " in name.strip()
        and not any(rows.filter(search_text__contains=unaccented(name)).exists() for rows in others)
    ]
    return Traces([*addresses, user.card_id, *unmistakable])

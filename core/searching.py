"""Searching columns that have no stored `search_text`, without regard to case or accents."""

from typing import Any

from django.db.models import Q, TextField, Transform

from core.sorting import COLLATION
from core.text import OPTIONAL_MARKS, PLAIN_SPELLINGS, search_words, unaccented

STORED = "search_text"


class Unaccented(Transform):
    """`core.text.unaccented` in a query, as `name__unaccented`. SQLite calls that very function."""

    lookup_name = function = "unaccented"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any, **extra: Any) -> tuple[str, list[Any]]:
        """PostgreSQL's own `unaccent` is an extension, which not every host lets a site add."""
        text, params = compiler.compile(self.lhs)
        singles = {letter: plain for letter, plain in PLAIN_SPELLINGS.items() if len(plain) == 1}
        # Under the C locale `lower` knows only ASCII, so it is given the ICU collation.
        bare = f"regexp_replace(lower(normalize({text}, NFKD) COLLATE \"{COLLATION}\") COLLATE \"C\", %s, '', 'g')"
        bare, values = f"translate({bare}, %s, %s)", [OPTIONAL_MARKS, "".join(singles), "".join(singles.values())]
        for letter, plain in PLAIN_SPELLINGS.items():
            if letter not in singles:
                bare, values = f"replace({bare}, %s, %s)", [*values, letter, plain]
        is_ascii = f"octet_length({text}) = length({text})"
        sql = f'CASE WHEN {is_ascii} THEN lower({text} COLLATE "C") ELSE normalize({bare}, NFC) END'
        return sql, [*params, *params, *params, *params, *values]


def searchable(field: str) -> str:
    return field if field.endswith(STORED) else f"{field}__{Unaccented.lookup_name}"


def words_of(query: str) -> list[str]:
    return search_words(unaccented(query))


def holding(word: str, *fields: str) -> Q:
    """Rows that have this word, one of `words_of`, in any of the fields."""
    return Q(*((f"{searchable(field)}__contains", word) for field in fields), _connector=Q.OR)


def matching_any(query: str, *fields: str) -> Q:
    """Rows that have every word of the query, each in any of the fields."""
    return Q(*(holding(word, *fields) for word in words_of(query)))

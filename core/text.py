"""Plain text as it is compared and searched."""

import unicodedata

from django.db.models import Q

#: Of a search. Databases refuse a query with a thousand conditions, or a very long pattern.
MOST_WORDS, MOST_CHARACTERS = 20, 500

_PLAIN_PUNCTUATION = str.maketrans("\u2018\u2019\u02bc\u2010\u2013", "'''--")


def fold(text: str) -> str:
    """The form in which text is compared without regard to case, in any script."""
    return unicodedata.normalize("NFKC", text).casefold()


def name_key(name: str) -> str:
    """A person's name as it is compared. Word processors curl apostrophes and lengthen hyphens unasked."""
    return one_line(fold(name)).translate(_PLAIN_PUNCTUATION)


def search_text(*parts: str | None) -> str:
    """The value of a `search_text` column. SQLite folds only ASCII, so the folded text is stored."""
    return fold("\n".join(part for part in parts if part))


def search_words(query: str) -> list[str]:
    """The part of a query that is searched for. The rest is ignored."""
    return query.replace("\x00", "").lstrip()[:MOST_CHARACTERS].split()[:MOST_WORDS]


def matching(query: str, field: str = "search_text") -> Q:
    """Rows whose folded column holds every word of the query."""
    return Q(*((f"{field}__contains", word) for word in search_words(fold(query))))


def one_line(text: str) -> str:
    return " ".join(text.split())

"""Plain text as it is compared and searched."""

import re
import unicodedata

from django.db.models import Q

#: Of a search. Databases refuse a query with a thousand conditions, or a very long pattern.
MOST_WORDS, MOST_CHARACTERS = 20, 500

_PLAIN_PUNCTUATION = str.maketrans("\u2018\u2019\u02bc\u2010\u2013", "'''--")

#: Marks that people leave out as they type: Latin, Greek and Cyrillic accents, Hebrew points, Arabic vowels and the
#: tatweel, and invisible joiners. Those of other scripts, such as Hindi and Thai, are part of the spelling.
OPTIONAL_MARKS = (
    "[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u0610-\u061a\u0640\u064b-\u065f\u0670\u06d6-\u06ed"
    "\u00ad\u200b-\u200f]"
)
#: What is typed for characters that Unicode does not take apart. Arabic and Urdu keyboards differ in kaf and yeh.
PLAIN_SPELLINGS = {
    "ø": "o",
    "ł": "l",
    "đ": "d",
    "ð": "d",
    "ħ": "h",
    "\u0131": "i",
    "ß": "ss",
    "æ": "ae",
    "œ": "oe",
    "þ": "th",
    "ς": "\u03c3",
    "\u0643": "\u06a9",
    "\u064a": "\u06cc",
    "\u0649": "\u06cc",
    "\u0671": "\u0627",
    **dict.fromkeys("\u2018\u2019\u02bb\u02bc", "'"),
    **dict.fromkeys("\u201c\u201d", '"'),
    **dict.fromkeys("\u2010\u2013\u2014", "-"),
}
_OPTIONAL_MARKS, _PLAIN_SPELLINGS = re.compile(OPTIONAL_MARKS), str.maketrans(PLAIN_SPELLINGS)


def fold(text: str) -> str:
    """The form in which text is compared without regard to case, in any script."""
    return unicodedata.normalize("NFKC", text).casefold()


def unaccented(text: str) -> str:
    """The form in which text is searched and sorted. It is too loose for identifiers, which use `fold`."""
    if text.isascii():
        return text.lower()
    bare = _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFKD", text).lower())
    return unicodedata.normalize("NFC", bare.translate(_PLAIN_SPELLINGS))


def name_key(name: str) -> str:
    """A person's name as it is compared. Word processors curl apostrophes and lengthen hyphens unasked."""
    return one_line(fold(name)).translate(_PLAIN_PUNCTUATION)


def search_text(*parts: str | None) -> str:
    """The value of a `search_text` column. SQLite folds only ASCII, so the unaccented text is stored."""
    return unaccented("\n".join(part for part in parts if part))


def search_words(query: str) -> list[str]:
    """The part of a query that is searched for. The rest is ignored."""
    return query.replace("\x00", "").lstrip()[:MOST_CHARACTERS].split()[:MOST_WORDS]


def matching(query: str, field: str = "search_text") -> Q:
    """Rows whose `search_text` column holds every word of the query."""
    return Q(*((f"{field}__contains", word) for word in search_words(unaccented(query))))


def one_line(text: str) -> str:
    return " ".join(text.split())

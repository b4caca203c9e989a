"""Names in the order that a person expects: Álvaro, bilal, Chloe, and 9-A before 10-A.

PostgreSQL sorts with an ICU collation. SQLite has no ICU, so it calls `sort_key`, which follows the same rules.
Nothing in SQLite's schema may use that function, or other programs could no longer open the file.
"""

import re
from typing import Any

from django.db.models import Func, TextField

from core.text import unaccented

#: Made by a migration.
COLLATION = "alphabetical"

_PUNCTUATION = " _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$"
#: Letters that Unicode does not number in their alphabet's order.
_CYRILLIC = "абвгґдђеєжзѕиіјклљмнњопрстћуфхцчџшщъыьэюя"
_ARABIC = "ءابپةتثٹجچحخدذڈرزڑژسشصضطظعغفقکگلمنںهھہویے"

_IN_ORDER = {ord(mark): chr(place) for place, mark in enumerate(_PUNCTUATION, 2)} | {
    ord(letter): placed
    for alphabet in (_CYRILLIC, _ARABIC)
    for letter, placed in zip(alphabet, sorted(alphabet), strict=True)
}
_NUMBER = re.compile(r"\d+")


def sort_key(text: str) -> str:
    """Case and accents decide only between names that are otherwise the same."""
    return _NUMBER.sub(_padded, unaccented(text).translate(_IN_ORDER)) + "\x01" + text


def _padded(number: re.Match[str]) -> str:
    return number[0].zfill(20)


class Alphabetical(Func):
    arity = 1
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        """Calling Python is most of a long sort's time, so the key of a name in plain letters is made in SQL."""
        name, params = compiler.compile(self.get_source_expressions()[0])
        plain = f"replace(lower({name}), ' ', char(2)) || char(1) || {name}"
        return f"CASE WHEN {name} GLOB '*[^A-Za-z ]*' THEN sort_key({name}) ELSE {plain} END", [*params] * 4

    def as_postgresql(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        # ICU sorts a curly apostrophe after a straight one, which would part names that read the same.
        template = f"(replace(%(expressions)s, '’', chr(39)) COLLATE {COLLATION})"
        return self.as_sql(compiler, connection, template=template, **extra)


def alphabetical(field: Any) -> Alphabetical:
    """For `order_by` and admin's `ordering`. Add `.desc()` to reverse it."""
    return Alphabetical(field)

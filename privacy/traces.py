"""Finding a person's names, addresses and numbers in text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from core.text import unaccented

PLACEHOLDER = "[erased]"

Words = tuple[str, ...]

# Not `\w`, which would cut a word at each combining accent or Hindi vowel. An address is one word.
_WORD = re.compile(
    r"(?<![\w.+-])[\w.+-]+@[\w.-]+"
    r"|[^\s!-/:-@\[-`{-~\u00ab\u00bb\u02bb\u02bc\u060c\u06d4\u0964\u2010-\u205e\u3001-\u3003\u300c-\u300f\uff0c]+"
)
_WITHIN_A_NAME = re.compile(r"[\s,._'\u02bb\u02bc\u2010-\u2019-]+")


def words_of(text: str) -> Words:
    """A name as it is compared: without case, accents or punctuation."""
    return tuple(_WORD.findall(unaccented(text)))


def orders_of(name: str) -> set[Words]:
    """A name as it is written, and as each "Last, First" that it may have."""
    words = words_of(name)
    return {words[cut:] + words[:cut] for cut in range(len(words))}


class Traces:
    """Words to find and redact, as whole words, whatever their case and accents.

    `words` are names and addresses. `codes` are ids, and `phones` the digits that follow a country code. `others`
    are other people's names, so that Ann Lee is not found in Mary Ann Lee.
    """

    def __init__(
        self,
        words: Iterable[str | None],
        *,
        codes: Iterable[str | None] = (),
        phones: Iterable[str] = (),
        others: Iterable[str] = (),
    ) -> None:
        given = {word for word in words if word}
        self._spellings = {word for word in given if "@" not in word}
        self._as_written = set(map(words_of, self._spellings))
        self._names = {order for name in self._spellings for order in orders_of(name)}
        self._known = self._names | {order for name in others for order in orders_of(name)}
        self._longest = max(map(len, self._known), default=0)
        self._parts = {max(name, key=len) for name in self._names}
        exact = sorted(filter(None, {*codes, *(given - self._spellings)}), key=len, reverse=True)
        numbers = ["[ ().-]{0,2}".join(digits) for digits in phones]
        self._hints = [*map(re.escape, [*exact, *self._parts]), *numbers]
        patterns = [rf"(?<![\w@])(?<!\w[.+-]){re.escape(each)}(?![\w@]|[.-]\w)" for each in exact]
        patterns += [rf"(?<![\w+])(?:\+\d{{1,3}}[ .-]?|\d{{1,5}})?\(?0?{each}(?!\w)" for each in numbers]
        self._pattern = re.compile("|".join(patterns) or "(?!)", re.IGNORECASE)

    def found_in(self, text: str) -> bool:
        return bool(self._pattern.search(text)) or any(self._names_in(text))

    def is_name(self, text: str) -> bool:
        """Whether the text is one of the names and nothing more."""
        return words_of(text) in self._names

    def strike(self, value: Any) -> Any:
        """Redact the words in a string, or at any depth of a JSON value."""
        if isinstance(value, dict):
            return {key: self.strike(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.strike(item) for item in value]
        if not isinstance(value, str):
            return value
        for start, end in reversed(list(self._names_in(value))):
            value = value[:start] + PLACEHOLDER + value[end:]
        return self._pattern.sub(PLACEHOLDER, value)

    def candidates(self, rows: QuerySet[Any], fields: Iterable[str]) -> QuerySet[Any]:
        """The rows that may hold one of the words.

        The databases cannot ignore accents, so any text beyond ASCII may. SQLite keeps such text escaped in JSON.
        """
        texts = {f"{field}_as_text": Cast(field, TextField()) for field in fields}
        pattern = "|".join([r"[^\t-~]", r"\\u", *filter(str.isascii, self._hints)])
        return rows.alias(**texts).filter(Q(*((f"{text}__iregex", pattern) for text in texts), _connector=Q.OR))

    def _names_in(self, text: str) -> Iterator[tuple[int, int]]:
        plain = unaccented(text)
        if not any(part in plain for part in self._parts):
            return
        words, at = list(_WORD.finditer(text)), 0
        keys = [unaccented(word[0]) for word in words]
        while at < len(words):
            ends = range(min(at + self._longest, len(words)), at, -1)
            end = next((end for end in ends if tuple(keys[at:end]) in self._known and _is_run(words[at:end])), None)
            if end and tuple(keys[at:end]) in self._names and self._stands_alone(words, at, end):
                yield words[at].start(), words[end - 1].end()
            at = end or at + 1

    def _stands_alone(self, words: Sequence[re.Match[str]], at: int, end: int) -> bool:
        """Not the Ann Lee of "Ann Lee-Wong", nor the Mark of "the mark" or the May of "May 2026"."""
        first, last = words[at], words[end - 1]
        before = _gap(words[at - 1], first) if at and words[at - 1][0].istitle() else None
        after = _gap(last, words[end]) if end < len(words) and words[end][0].istitle() else None
        if first is not last:
            name = first.string[first.start() : last.end()]
            if words_of(name) not in self._as_written and " " in (before, after):
                # "Joann Lee, Ann Wong" is a list.
                return False
            return "-" in name or "-" not in (before, after)
        if first[0].islower() and first[0] not in self._spellings and len(words) > 1:
            return False
        is_dated = end < len(words) and words[end][0].isdigit() and _gap(last, words[end]) == " "
        return not (is_dated or before in ("-", "'") or after in ("-", " "))


def _gap(word: re.Match[str], following: re.Match[str]) -> str:
    return word.string[word.end() : following.start()]


def _is_run(words: Sequence[re.Match[str]]) -> bool:
    return all(_WITHIN_A_NAME.fullmatch(_gap(*pair)) for pair in pairwise(words))

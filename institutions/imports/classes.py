"""The batches that a sheet's classes stand for, and which seat a student gives up to take another."""

import re
from collections.abc import Collection, Sequence

from core.memory import cache_in_memory
from institutions.models import Batch, Institution
from institutions.models.batches import batch_key

_ROMAN = re.compile(r"x{0,1}(ix|iv|v?i{0,3})")


@cache_in_memory(megabytes=0.5)
def batch_words(name: str) -> tuple[str, ...]:
    """The same for "9-A", "9 a", "9A" and "Grade 9-A"."""
    words = re.findall(r"\d+|[^\d\s\-–_/.]+", batch_key(name))
    return tuple(words[1:] if len(words) > 1 and words[0] in ("class", "grade") else words)


class Classes:
    """An institution's batches by name, with unsaved ones for the names that it lacks."""

    def __init__(self, institution: Institution, batches: Collection[Batch], in_file: Collection[str]) -> None:
        self.institution = institution
        self.by_key = {batch.key: batch for batch in batches}
        self.by_words = {batch_words(each.name): each for each in sorted(batches, key=lambda each: each.is_active)}
        self.in_file = {batch_words(name) for name in in_file}

    def named(self, cell: str) -> list[Batch]:
        """Semicolons part the names of several."""
        names = [cell] if batch_key(cell) in self.by_key else [name.strip() for name in cell.split(";")]
        return list(dict.fromkeys(self._find(name) for name in names if batch_words(name)))

    def given_up(self, held: Sequence[Batch], joining: Sequence[Batch]) -> list[Batch]:
        """For each batch joined, the earlier class: one named in the same manner, or else in the file. Clubs stay."""
        leaving: list[Batch] = []
        for batch in joining:
            others = [each for each in held if each not in leaving]
            alike = [each for each in others if _manner(each.name) == _manner(batch.name)]
            leaving += (alike or [each for each in others if batch_words(each.name) in self.in_file])[:1]
        return leaving

    def _find(self, name: str) -> Batch:
        key, words = batch_key(name), batch_words(name)
        if key not in self.by_key and words not in self.by_words:
            self.by_words[words] = Batch(institution=self.institution, name=name, key=key)
        return self.by_key.get(key) or self.by_words[words]


def is_among(batch: Batch, held: Collection[Batch]) -> bool:
    """A sheet that has no sections does not take a student of "9-A" into a new batch "9"."""
    words = batch_words(batch.name)
    is_a_grade = batch._state.adding and "".join(words[-1:]).isdigit()
    return batch in held or (is_a_grade and any(batch_words(each.name)[:-1] == words for each in held))


def _manner(name: str) -> tuple[str, ...]:
    """The words up to the first number: none for "9-A" or "X-Blue", and "year" for "Year 9"."""
    words = batch_words(name)
    numbers = (index for index, word in enumerate(words) if word.isdigit() or _ROMAN.fullmatch(word))
    return words[: next(numbers, 1)]

"""Readers for the cells that only rosters have. Each lets a blank through, or raises `Invalid` with the cause."""

import re
from collections.abc import Mapping

from django.utils.translation import gettext as _

from accounts.models import Gender
from core.errors import Invalid
from core.memory import cache_in_memory
from core.spreadsheets import read_whole_number, simplify
from core.spreadsheets.cells import ascii_digits, refusal
from institutions.models import Relation, StudentStatus

#: Words repeat down a column, so each is simplified once.
word_of = cache_in_memory(megabytes=0.5)(simplify)


def _meanings(words: Mapping[str, str]) -> dict[str, str]:
    return {word: str(meaning) for meaning, spellings in words.items() for word in spellings.split()}


_GENDERS = _meanings(
    {
        Gender.FEMALE: "f female girl woman w weiblich feminin femme fille femenino mujer feminino",
        Gender.MALE: "m male boy man h mannlich maennlich masculin homme garcon masculino hombre",
        Gender.OTHER: "o x d other nonbinary divers autre otro outro",
        "": "u unknown unspecified notspecified prefernottosay",
    }
)
_RELATIONS = _meanings(
    {
        Relation.MOTHER: "mother mum mom mere madre mutter mae",
        Relation.FATHER: "father dad pere padre vater pai",
        Relation.GUARDIAN: "guardian legalguardian parent carer tuteur tutrice tutor tutora vormund responsavel",
        Relation.OTHER: "other autre otro otra andere sonstige outro outra relative aunt uncle brother sister "
        "grandmother grandfather grandparent stepmother stepfather",
    }
)
_STATUSES = _meanings(
    {
        StudentStatus.ENROLLED: "enrolled active current pending studying actif activo aktiv ativo",
        StudentStatus.ON_LEAVE: "onleave",
        StudentStatus.SUSPENDED: "suspended",
        StudentStatus.WITHDRAWN: "withdrawn left struckoff",
        StudentStatus.TRANSFERRED: "transferred",
        StudentStatus.GRADUATED: "graduated alumni passedout",
    }
)
_NOTHING = {"-", "--", "–", "—", "n/a", "n.a.", "none", "null", "nil"}


def is_nothing(cell: str) -> bool:
    """What people type into a cell that they have no value for."""
    return len(cell) < 5 and cell.lower() in _NOTHING


def read_gender(cell: str) -> str:
    if cell and (word_of(cell) not in _GENDERS):
        raise refusal(_("“%(value)s” is not a gender. Write Female, Male or Other."), cell)
    return _GENDERS.get(word_of(cell), "")


def read_relation(cell: str) -> str:
    if cell and (word_of(cell) not in _RELATIONS):
        raise refusal(_("“%(value)s” is not a relation. Write Mother, Father, Guardian or Other."), cell)
    return _RELATIONS.get(word_of(cell), "")


def read_status(cell: str) -> str:
    labels = {word_of(str(label)): value for value, label in StudentStatus.choices} if cell else {}
    if cell and word_of(cell) not in _STATUSES | labels:
        cause = _("“%(value)s” is not a status, such as Enrolled, On leave, Suspended, Withdrawn or Graduated.")
        raise refusal(cause, cell)
    return (_STATUSES | labels).get(word_of(cell), "")


def read_academic_year(cell: str) -> str:
    """`2026/27`, `26-27` and `AY 2026 - 2027` are all `2026-2027`."""
    if not cell:
        return ""
    if match := re.fullmatch(r"(?:[A-Za-z.]{2,4} ?)?(19|20)?(\d\d) ?[-/–—_ ] ?(19|20)?(\d\d)", ascii_digits(cell)):
        start = int((match[1] or "20") + match[2])
        if str(start + 1).endswith((match[3] or "") + match[4]):
            return f"{start}-{start + 1}"
    raise refusal(_("“%(value)s” is not an academic year. Write two years in a row, like 2026-2027."), cell)


def read_age(cell: str) -> int | None:
    age = read_whole_number(cell)
    if age is not None and not 16 <= age <= 120:
        raise Invalid(_("A guardian's age is between 16 and 120."))
    return age

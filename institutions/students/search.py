"""Which students a search finds."""

import re
import unicodedata
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Replace
from django.db.models.lookups import EndsWith

from accounts.models.users import PLACEHOLDER_USERNAME
from core.phones import number_of
from core.searching import holding, words_of
from core.sorting import alphabetical
from core.text import search_words
from institutions.models import Guardianship, Institution
from institutions.models.memberships import enrollment_key

#: Fewer digits than this are in too many phone numbers to be worth looking for.
FEWEST_DIGITS = 4
#: From this length on, digits may be any part of a number, and not only its end.
_MOST_OF_A_NUMBER = 7
_SEPARATORS = " -.()+"
_PHONE = re.compile(rf"[\d{re.escape(_SEPARATORS)}]{{1,30}}")


def matching_students(rows: QuerySet[Any], query: str) -> QuerySet[Any]:
    """The memberships with each word in their own details or a guardian's name, or whose guardian has this phone.

    Someone who has yet to accept is found only by what the institution itself listed.
    """
    if not (words := words_of(query)):
        return rows
    every_word = Q(*(_own(word) | _with_guardian(holding(word, "first_name", "last_name")) for word in words))
    phone = matching_phone(query)
    return rows.filter(every_word | _with_guardian(phone) if phone else every_word)


def best_first(rows: QuerySet[Any], query: str) -> QuerySet[Any]:
    """That very admission number, then those found by their own details, then by a guardian's. Leavers come last."""
    own = Q(*map(_own, words_of(query)))
    closeness = Case(
        When(admission_key=enrollment_key(" ".join(search_words(query))), then=0), When(own, then=1), default=2
    )
    has_left = Case(When(ended_at=None, then=0), default=1)
    name = Case(When(is_accepted=True, then="user__name"), default="listed_name")
    return rows.order_by(closeness, has_left, alphabetical(name), "pk")


def matching_phone(query: str) -> Q:
    """Rows whose `phone` or `number` is this, however it was written. Empty unless the query is a phone or its end."""
    typed = "".join(words_of(query)).replace("(0)", "")
    digits = "".join(str(unicodedata.decimal(each)) for each in typed if each.isdecimal())
    if not _PHONE.fullmatch(typed) or len(digits) < FEWEST_DIGITS:
        return Q()
    found = Q(number__endswith=digits)
    if len(national := digits.lstrip("0")) >= _MOST_OF_A_NUMBER:
        # Not every country's local numbers start with 0.
        countries = Institution.objects.order_by().values_list("country", flat=True).distinct()
        numbers = {number_of(typed, country) for country in countries} - {""}
        found |= Q(number__contains=national) | Q(number__in=numbers)
    # A phone that could not be read has no international form, so its country code cannot be compared.
    return found | Q(EndsWith(_digits_of("phone"), digits[-9:]), number="")


def _own(word: str) -> Q:
    account = holding(word, "user__name", "user__email", "user__card_id")
    # A username that the site made up is shown to nobody, and would find every child for a family called Ward.
    account |= holding(word, "user__username") & ~Q(user__username__regex=f"^{PLACEHOLDER_USERNAME.pattern}$")
    listed = holding(word, "listed_name", "listed_email")
    return holding(word, "admission_number") | Q(account, is_accepted=True) | Q(listed, is_accepted=False)


def _with_guardian(condition: Q) -> Q:
    links = Guardianship.objects.current().filter(condition, ward=OuterRef("user"), institution=OuterRef("institution"))
    return Q(Exists(links), is_accepted=True)


def _digits_of(field: str) -> Any:
    digits: Any = F(field)
    for separator in _SEPARATORS:
        digits = Replace(digits, Value(separator))
    return digits

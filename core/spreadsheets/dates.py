"""Reading dates. The whole column decides whether the day or the month comes first."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.errors import Invalid
from core.spreadsheets.cells import ascii_digits, refusal
from core.spreadsheets.headers import unaccented


class DateOrder(models.TextChoices):
    DAY_FIRST = "dmy", gettext_lazy("Day first (31/12/2026)")
    MONTH_FIRST = "mdy", gettext_lazy("Month first (12/31/2026)")
    YEAR_FIRST = "ymd", gettext_lazy("Year first (26/12/31)")


# English, French, Spanish, German and Portuguese. The first three letters or more also serve.
_MONTHS = (
    "january janvier enero januar janner janeiro",
    "february fevrier febrero februar fevereiro",
    "march mars marzo marz maerz mrz marco",
    "april avril abril",
    "may mai mayo maio",
    "june juin junio juni junho",
    "july juillet julio juli julho",
    "august aout agosto",
    "september septembre septiembre setiembre setembro",
    "october octobre octubre oktober outubro",
    "november novembre noviembre novembro",
    "december decembre diciembre dezember dezembro",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday lundi mardi mercredi jeudi vendredi samedi dimanche "
    "lunes martes miercoles jueves viernes sabado domingo montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "segunda terca quarta quinta sexta feira"
)
_FILLERS = {"st", "nd", "rd", "th", "er", "o", "of", "the", "de", "del", "le", "den"}
_TIME = re.compile(
    r"(?:t|,? +(?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt|[+-][\d:]+)?$"
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_SERIAL_EPOCH = date(1899, 12, 30)
_YEARS_AHEAD = 10
_ANY_ORDER = ""


class DateReader:
    """Reads the cells of one column.

    `03/04/2026` follows the cells that can only be read one way, such as `25/04/2026`. When there are none, or they
    disagree, `ambiguous` is true and such cells are errors: ask, showing `example`, and pass `order`.
    """

    def __init__(self, cells: Iterable[str], *, order: str | None = None) -> None:
        if order and order not in DateOrder.values:
            raise Invalid(_("The order of dates must be day first, month first or year first."))
        self._given = order
        self._latest_year = timezone.now().year + _YEARS_AHEAD
        self._known = {cell: self._readings(cell) for cell in dict.fromkeys(cells)}
        self._shown: dict[str, set[str]] = {}
        for cell, readings in self._known.items():
            if len(readings) == 1 and _ANY_ORDER not in readings:
                self._shown.setdefault(_separator(cell), set()).update(readings)
        self.order = order or _only(set().union(*self._shown.values()))
        unclear = (cell for cell, readings in self._known.items() if len(set(readings.values())) > 1)
        self.example = next((cell for cell in unclear if not self._order_of(cell)), "")
        self.ambiguous = bool(self.example)

    def __call__(self, cell: str) -> date | None:
        if not cell:
            return None
        readings = self._known.get(cell) or self._readings(cell)
        dates = set(readings.values())
        if len(dates) == 1:
            return dates.pop()
        if not dates and self._given and _separator(cell):
            raise refusal(_("“%(value)s” is not a date in the order that was chosen."), cell)
        if not dates:
            raise refusal(_("“%(value)s” is not a date. Write it like 2026-12-31."), cell)
        if order := self._order_of(cell):
            return readings[order]
        raise refusal(_("Day and month cannot be told apart in “%(value)s”. Write it like 2026-12-31."), cell)

    def _order_of(self, cell: str) -> str | None:
        # In a column put together from several sources, dates that are punctuated alike belong together.
        return self.order or _only(self._shown.get(_separator(cell), set()))

    def _readings(self, cell: str) -> dict[str, date]:
        """The date that the cell means under each order of day and month that fits it."""
        text = _without_time(cell)
        if re.fullmatch(r"[1-6]\d{4}(?:[.,]\d+)?", text):
            return {_ANY_ORDER: _SERIAL_EPOCH + timedelta(days=int(text[:5]))}
        parts: dict[str, tuple[str, str, str]] = {}
        if re.fullmatch(r"\d{8}", text):
            parts = {_ANY_ORDER: (text[:4], text[4:6], text[6:])}
        elif numeric := _NUMERIC.fullmatch(text):
            first, second, third = numeric.group(1, 3, 4)
            orders = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
            if len(first) == 4:
                parts = {_ANY_ORDER: orders["ymd"]}
            else:
                parts = {order: orders[order] for order in ([self._given] if self._given else ["dmy", "mdy"])}
        elif (month := _month(text)) and len(numbers := re.findall(r"\d+", text)) == 2:
            year, day = numbers if len(numbers[0]) == 4 or self._given == DateOrder.YEAR_FIRST else numbers[::-1]
            parts = {_ANY_ORDER: (day, str(month), year) if len(day) == 4 else (year, str(month), day)}
        return {order: found for order, each in parts.items() if (found := self._date(*each))}

    def _date(self, year: str, month: str, day: str) -> date | None:
        full_year = int(year)
        if len(year) == 2:
            full_year = self._latest_year - (self._latest_year - full_year) % 100
        if not 1900 <= full_year < 2200 or len(day) > 2:
            return None
        try:
            return date(full_year, int(month), int(day))
        except ValueError:
            return None


def _only(orders: set[str]) -> str | None:
    return next(iter(orders)) if len(orders) == 1 else None


def _without_time(cell: str) -> str:
    return _TIME.sub("", unaccented(ascii_digits(cell))).strip() if len(cell) <= 80 else ""


def _separator(cell: str) -> str:
    numeric = _NUMERIC.fullmatch(_without_time(cell))
    return numeric[2] if numeric else ""


def _month(text: str) -> int | None:
    found = []
    for word in re.findall(r"[^\W\d]+", text):
        if word in _FILLERS:
            continue
        months = [number for number, names in enumerate(_MONTHS, 1) if len(word) > 2 and f" {word}" in f" {names}"]
        if len(months) == 1:
            found.append((word, months[0]))
        elif f" {word}" not in f" {_WEEKDAYS}":
            return None
    # "mar" is also Tuesday in French and Spanish.
    if len(found) == 2 and found[0][0] == "mar":
        del found[0]
    return found[0][1] if len(found) == 1 else None

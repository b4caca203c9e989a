"""The week or month that a page shows."""

import calendar
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from scheduling.models import ClassSession
from scheduling.schedule import days_between


def day_or(default: date, text: str | None) -> date:
    """The day, or the first of the month, that an address names. One that makes no sense gives the default."""
    for candidate in (text or "", f"{text}-01"):
        with suppress(ValueError):
            if 1900 < (day := date.fromisoformat(candidate)).year < 3000:
                return day
    return default


@dataclass(frozen=True)
class Period:
    first: date
    last: date

    @classmethod
    def week_of(cls, day: date) -> Self:
        monday = day - timedelta(days=day.weekday())
        return cls(monday, monday + timedelta(days=6))

    @classmethod
    def month_of(cls, day: date) -> Self:
        return cls(day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1]))

    @property
    def before(self) -> date:
        return self.first - timedelta(days=1)

    @property
    def after(self) -> date:
        return self.last + timedelta(days=1)

    @property
    def days(self) -> list[date]:
        return list(days_between(self.first, self.last))

    def by_day(self, classes: list[ClassSession]) -> list[tuple[date, list[ClassSession]]]:
        return [(day, [session for session in classes if session.day == day]) for day in self.days]

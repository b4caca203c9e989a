"""Days, times of day and phone numbers, as the school contract reads and writes them."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from django.core.validators import RegexValidator
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.models import User
from institutions.models import Institution
from lms.api import fields


@dataclass(frozen=True)
class When:
    """A date or a datetime as it was sent. Its meaning depends on an institution's time zone, which a field lacks."""

    day: date
    #: None for a bare day. Naive if it came without an offset.
    moment: datetime | None = None

    def day_in(self, zone: ZoneInfo) -> date:
        # Replies write a day as midnight UTC. Sent back, that must be the same day west of Greenwich too.
        if self.moment is None or (self.moment.tzinfo == UTC and self.moment.time() == time.min):
            return self.day
        return self.start_in(zone).astimezone(zone).date()

    def start_in(self, zone: ZoneInfo) -> datetime:
        return self._at(time.min, zone)

    def end_in(self, zone: ZoneInfo) -> datetime:
        return self._at(time.max, zone)

    def _at(self, otherwise: time, zone: ZoneInfo) -> datetime:
        moment = self.moment or datetime.combine(self.day, otherwise)
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)


@extend_schema_field({"type": "string", "format": "date", "description": "`YYYY-MM-DD`, or a full ISO time."})
class Date(serializers.Field):
    default_error_messages = {"invalid": "Enter a date as YYYY-MM-DD, or a full ISO time."}

    def to_internal_value(self, data: Any) -> When:
        if isinstance(data, str) and (found := re.fullmatch(r"\d{4}-\d\d-\d\d([T ].+)?", data)):
            with suppress(ValueError):
                if 1900 <= (moment := datetime.fromisoformat(data)).year <= 9000:
                    return When(moment.date(), moment if found[1] else None)
        return self.fail("invalid")


@extend_schema_field({"type": "string", "format": "time", "example": "18:00"})
class Clock(serializers.Field):
    default_error_messages = {"invalid": "Enter a time as HH:mm."}

    def to_internal_value(self, data: Any) -> time:
        if not (isinstance(data, str) and re.fullmatch(r"([01][0-9]|2[0-3]):[0-5][0-9]", data)):
            self.fail("invalid")
        return time.fromisoformat(data)


class Mobile(fields.Text):
    def __init__(self, **kwargs: Any) -> None:
        ten_digits = RegexValidator(r"\A[0-9]{10}\Z", "Enter 10 digits.")
        super().__init__(**{"source": "phone", "validators": [ten_digits], **kwargs})


class Word(fields.Text):
    """A filter whose words the contract leaves open, so an unknown one finds nothing. It arrives in lower case."""

    def __init__(self, known: Any, **kwargs: Any) -> None:
        super().__init__(**{"required": False, "max_length": 60, "help_text": ", ".join(known), **kwargs})

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data).lower()


class Span(serializers.Serializer):
    fromDate = Date(source="first", required=False)
    toDate = Date(source="last", required=False, help_text="That day is included.")


def zone_for(user: User, query: dict[str, Any]) -> ZoneInfo:
    """The zone of the institution that a query names, else of the caller's oldest, else of the home institution."""
    known = Institution.objects.known_to(user)
    named = known.filter(pk=query["institution"]).first() if "institution" in query else None
    if named is None and not user.is_platform_admin:
        named = known.filter(memberships__user=user).order_by("memberships__created_at").first()
    return (named or Institution.objects.filter(is_home=True).first() or Institution()).zone


def days_asked(user: User, query: dict[str, Any]) -> tuple[date | None, date | None]:
    """The first and last day of a `Span`."""
    if not {"first", "last"} & set(query):
        return None, None
    zone = zone_for(user, query)
    first, last = (query[end].day_in(zone) if end in query else None for end in ("first", "last"))
    return first, last


def created_within(user: User, query: dict[str, Any]) -> dict[str, datetime]:
    """A `Span` as lookups on `created_at`. A full time is taken as it is, and a day whole."""
    ends = {"first": ("created_at__gte", When.start_in), "last": ("created_at__lte", When.end_in)}
    if not set(ends) & set(query):
        return {}
    zone = zone_for(user, query)
    return {lookup: edge(query[end], zone) for end, (lookup, edge) in ends.items() if end in query}


def midnight(day: date) -> str:
    return f"{day.isoformat()}T00:00:00.000Z"


def clock(moment: time) -> str:
    return f"{moment:%H:%M}"

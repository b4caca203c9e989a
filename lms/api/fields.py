"""Fields for JSON bodies. DRF's own turn 5 into "5" and "true" into True; the contracts refuse a wrong type."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework import serializers

from accounts.credentials import passwords
from core import validators
from core.errors import Invalid
from core.numbers import round_half_up

MAX_INTEGER = 2**31 - 1


class Text(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class OptionalText(Text):
    """May be left out. Null and "" both clear it, and arrive as ""."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"required": False, "allow_null": True, "allow_blank": True, **kwargs})

    def run_validation(self, data: Any = serializers.empty) -> str:
        return super().run_validation(data) or ""


class Email(Text, serializers.EmailField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_length": 255, "error_messages": {"invalid": "Invalid email format"}, **kwargs})


class Password(Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"trim_whitespace": False, "max_length": 1024, "write_only": True, **kwargs})


class Otp(OptionalText):
    def __init__(self) -> None:
        advice = "Needed if the account has two-factor sign-in: the app's 6 digits, or a recovery code."
        super().__init__(max_length=20, write_only=True, help_text=advice)


class NewPassword(Password):
    def to_internal_value(self, data: Any) -> str:
        password = super().to_internal_value(data)
        try:
            passwords.check_length(password)
        except Invalid as error:
            raise DjangoValidationError(error.message) from None
        return password


class OptionalUrl(OptionalText):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"max_length": 2000, "validators": [validators.web_url], **kwargs})


class Integer(serializers.IntegerField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"min_value": 0, "max_value": MAX_INTEGER, **kwargs})

    def to_internal_value(self, data: Any) -> int:
        if isinstance(data, bool) or not isinstance(data, int | float):
            self.fail("invalid")
        return super().to_internal_value(data)


class Amount(serializers.FloatField):
    """A JSON number, as a Decimal with two places."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"min_value": 0, "max_value": 9_999_999_999, **kwargs})

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool) or not isinstance(data, int | float) or abs(data) > 1e15:
            self.fail("invalid")
        return round_half_up(Decimal(str(data)), 2)


class Boolean(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid", input=data)
        return data


class Id(serializers.UUIDField):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            self.fail("invalid", value=data)
        return super().to_internal_value(data)


class Moment(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> Any:
        moment = super().to_internal_value(value)
        if not 1900 <= moment.year <= 9000:
            self.fail("overflow")
        return moment


class Choice(serializers.ChoiceField):
    """One of the contract's words. Given a mapping, it arrives as the domain's value for that word."""

    def __init__(self, words: Any, **kwargs: Any) -> None:
        self.meanings = words if isinstance(words, dict) else {word: word for word in words}
        super().__init__(list(self.meanings), **kwargs)

    def to_internal_value(self, data: Any) -> Any:
        word = super().to_internal_value(data)
        return self.meanings.get(word, word)


class List(serializers.ListField):
    """Its length is checked before its items are, so that a huge list is refused quickly."""

    def __init__(self, child: serializers.Field, **kwargs: Any) -> None:
        # The schema reads `min_length`, and not `allow_empty`.
        least = None if kwargs.get("allow_empty", True) else 1
        super().__init__(**{"child": child, "min_length": least, "max_length": 1000, **kwargs})

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, list) and self.max_length and len(data) > self.max_length:
            self.fail("max_length", max_length=self.max_length)
        return super().to_internal_value(data)


class QueryNumber(serializers.IntegerField):
    """A whole number in a query string. One above `cut_to` is lowered to it."""

    def __init__(self, *, cut_to: int = MAX_INTEGER, **kwargs: Any) -> None:
        self.cut_to = cut_to
        super().__init__(**{"min_value": 1, **kwargs})

    def to_internal_value(self, data: Any) -> int:
        return min(super().to_internal_value(data), self.cut_to)


class Partial(serializers.Serializer):
    # Listed before another body, it makes every field optional and drops the defaults.

    def get_fields(self) -> dict[str, serializers.Field]:
        members = super().get_fields()
        for member in members.values():
            member.required, member.default = False, serializers.empty
        return members

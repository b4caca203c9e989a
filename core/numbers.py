"""Rounding. Clients compute the same figures with JavaScript's Math.round, so halves go up."""

from decimal import ROUND_HALF_UP, Decimal


def round_half_up(value: Decimal | int, places: int = 0) -> Decimal:
    return Decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def percent(part: int, whole: int, places: int = 0) -> Decimal:
    """`part` as a percentage of `whole`, or 0 if `whole` is 0."""
    return round_half_up(Decimal(part * 100) / whole if whole else 0, places)


def minutes(seconds: int) -> int:
    return (seconds + 30) // 60

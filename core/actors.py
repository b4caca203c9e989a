"""Who an operation acts for, when it is not a person."""

from collections.abc import Callable
from enum import Enum
from functools import wraps
from typing import Any, Final, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class System(Enum):
    SYSTEM = "system"


#: Lectern itself: a periodic job, a command, or an operation that has checked permission. It passes every check.
SYSTEM: Final = System.SYSTEM


def person_of(actor: T | System) -> T | None:
    """For a column that says who did something, and is empty for the system."""
    return None if actor is SYSTEM else actor


def none_means_system(operation: Callable[P, T]) -> Callable[P, T]:
    """For the operations that 1.0 let a program call with `actor=None`. Do not put it on a new one."""

    @wraps(operation)
    def call(*arguments: Any, **options: Any) -> T:
        if options.get("actor", SYSTEM) is None:
            options["actor"] = SYSTEM
        return operation(*arguments, **options)

    return call

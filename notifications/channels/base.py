"""What every channel takes and gives.

A channel's `send` returns once the provider has taken the message. It raises `Refused` if the provider never will. Any
other error is tried again.
"""

from dataclasses import dataclass
from typing import NamedTuple

from django.utils.text import Truncator

from core.errors import DomainError
from core.text import one_line

#: Without its link. That is two parts of an SMS in Latin letters, and five in other scripts.
LONGEST_TEXT = 280


class Refused(DomainError):
    """The message says why, in the provider's words where it gave any."""


class Receipt(NamedTuple):
    #: No provider is set up, so it was only written to a file.
    is_filed: bool = False


@dataclass(frozen=True)
class Text:
    #: The name of the institution, or of the site.
    sender: str
    body: str
    link: str = ""
    #: A sign-in code, which is also in the body.
    code: str = ""

    @property
    def short_body(self) -> str:
        return Truncator(one_line(self.body)).chars(LONGEST_TEXT)

    def __str__(self) -> str:
        return f"{one_line(self.sender)}: {self.short_body} {self.link}".strip()

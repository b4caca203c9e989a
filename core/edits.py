"""Keeps a page that has been open for a while from undoing newer changes.

Beside each value, the page sends back what it showed. A value that the person did not touch is left as it is stored.
One that they changed, and that has been changed elsewhere too, is a conflict.
"""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from django.http import QueryDict

#: The start of the name of each hidden field that says what was shown.
SHOWN = "shown-"
LONGEST_SHOWN = 500


def as_shown(text: str) -> str:
    """What goes in the hidden field: short text itself, which a script can compare and set, or else its digest."""
    text = _plain(text)
    return text if len(text) <= LONGEST_SHOWN and "\n" not in text else hashlib.sha256(text.encode()).hexdigest()


class Edit(NamedTuple):
    sent: str
    #: A script that saves as it goes adds each value that it sent and had no reply to. A program may send none.
    shown: Sequence[str] = ()

    @classmethod
    def posted(cls, data: QueryDict, name: str, sent: str) -> "Edit":
        return cls(sent, data.getlist(f"{SHOWN}{name}"))

    @property
    def is_touched(self) -> bool:
        return set(self.shown) != {as_shown(self.sent)}

    def is_outdated(self, stored: str) -> bool:
        return bool(self.shown) and as_shown(stored) not in self.shown

    def conflicts_with(self, stored: str) -> bool:
        return self.is_touched and self.is_outdated(stored) and _plain(stored) != _plain(self.sent)


def _plain(text: str) -> str:
    """Browsers send line breaks as CR LF, and drop spaces around an address or a number."""
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()

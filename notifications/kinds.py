"""Kinds of notification, and how each is worded."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from django.utils.translation import gettext as _

from core.languages import speaking
from notifications.models import Notification, Topic

Facts = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Wording:
    """The inbox, a text and a push have the title and the summary. A mail has the title and the rest."""

    title: str
    #: The label and the path of the page that it leads to.
    link: tuple[str, str] | None = None
    summary: str = ""
    #: Without any, a mail has the summary.
    paragraphs: Sequence[str] = ()
    #: A pair with no value is left out.
    facts: Facts = ()
    sections: Sequence[tuple[str, Facts]] = ()
    unsubscribe: tuple[str, str] | None = None
    #: Gives the wording to send, where that takes queries, or None if there is no longer anything to say.
    in_full: "Callable[[], Wording | None] | None" = None


@dataclass(frozen=True)
class Kind:
    name: str
    #: Without one it concerns the account itself, and always goes by email and push.
    topic: Topic | None
    word: Callable[[Notification], Wording]

    def event(self, name: object) -> str:
        """As it is stored."""
        return f"{self.name}:{name}"


KINDS: dict[str, Kind] = {}


def kind(name: str, topic: Topic | None) -> Callable[[Callable[[Notification], Wording]], Kind]:
    """Declare a kind, in a module that the app's `ready` imports. Its name and values are stored: keep them.

    The function runs for each row of an inbox, so it makes no query. It may use the relations of `in_full`.
    """

    def register(word: Callable[[Notification], Wording]) -> Kind:
        KINDS[name] = Kind(name, topic, word)
        return KINDS[name]

    return register


@contextmanager
def for_recipient(notification: Notification) -> Iterator[None]:
    institution = notification.institution
    languages = notification.recipient.language, institution.language if institution else ""
    with speaking(*languages, zone=institution.zone if institution else None):
        yield


def word(notification: Notification) -> Wording:
    """In the language that is active."""
    if found := KINDS.get(notification.kind):
        return found.word(notification)
    return Wording(_("A notification that this version of the site cannot show"))


def word_in_full(notification: Notification) -> Wording | None:
    wording = word(notification)
    return wording.in_full() if wording.in_full else wording

"""Measuring HTML before it is parsed.

A parser opens every unclosed formatting tag again in each block that follows, so a few kilobytes can become millions
of elements, and its time grows with the square of the depth. This follows its rules closely enough to see that coming.
"""

import re
from html import escape, unescape
from itertools import takewhile
from operator import attrgetter
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from core.errors import Invalid

DEEPEST = 100
MOST_ATTRIBUTES = 100
#: What the parser may add by opening tags again, in characters. Each element counts for its tag and this much more.
MOST_REOPENED, ELEMENT_WEIGHT = 5_000_000, 20

_SPACE = r"\t\n\f\r "
_ATTRIBUTE = (
    rf"[^{_SPACE}/>][^{_SPACE}/>=]*+"
    rf"""(?:[{_SPACE}]*+=[{_SPACE}]*+(?:"[^"]*+"?|'[^']*+'?|[^{_SPACE}>]*+))?"""
)
_REST_OF_TAG = rf"(?:[{_SPACE}/]++|{_ATTRIBUTE})*+>?+"
_TOKEN = re.compile(
    r"<!--(?:-?>|.*?(?:--!?>|\Z))|<(?:[!?]|/(?=[^a-z]))[^>]*+>?"
    rf"|<(?P<raw>script|style|textarea|title|iframe|xmp|noembed|noframes|noscript)(?=[{_SPACE}/>]){_REST_OF_TAG}"
    rf"(?:(?<=/>)|(?P<text>.*?)(?=</(?P=raw)[{_SPACE}/>]|\Z))"
    rf"|<(?P<end>/?)(?P<name>[a-z][^{_SPACE}/>]*+){_REST_OF_TAG}",
    re.ASCII | re.DOTALL | re.IGNORECASE,
)
_EMPTY_COMMENT = "<!---->"

_FORMATTING = {"a", "b", "big", "code", "em", "font", "i", "nobr", "s", "small", "strike", "strong", "tt", "u"}
_NEVER_OPEN = "area base body br col colgroup embed head hr html img input link meta param source track wbr".split()  # noqa: SIM905
_PHRASE, _PARAGRAPH, _ITEM, _BLOCK, _CELL, _ROW, _ROWS, _TABLE, _ISLAND = range(9)
#: An end tag closes what is open inside its element, unless something there has a higher rank.
_RANKS = {
    name: rank
    for rank, names in {
        _PARAGRAPH: "p",
        _ITEM: "li dd dt option rb rp rt",
        _BLOCK: "address article aside blockquote center details dialog dir div dl fieldset figcaption figure footer "
        "form h1 header hgroup listing main menu nav ol optgroup pre rtc search section summary ul",
        _CELL: "td th caption",
        _ROW: "tr",
        _ROWS: "tbody thead tfoot",
        _TABLE: "table",
        _ISLAND: "applet button marquee math object select svg template",
    }.items()
    for name in names.split()
}
_TABLE_PARTS = {"col", "colgroup", *(name for name, rank in _RANKS.items() if _CELL <= rank <= _ROWS)}
#: Start tags that close an element whose end tag may be left out.
_CLOSES = {
    **{name: ["p"] for name, rank in _RANKS.items() if rank in (_PARAGRAPH, _BLOCK)},
    **{name: [name] for name in ("a", "option", "rp", "rt")},
    **{name: ["p", "dd", "dt"] for name in ("dd", "dt")},
    "li": ["p", "li"],
}


class TooComplex(Invalid):
    default_message = _("The text has too much formatting to be shown. Close any unclosed tags, or split it up.")


class _Element(NamedTuple):
    name: str
    rank: int
    #: The start tag of a formatting element, and empty for any other.
    tag: str


class _OpenElements:
    def __init__(self, allowance: int) -> None:
        self.open: list[_Element] = []
        self.allowance = allowance
        #: Until a table's tag turns up in an island, where it may mean something else.
        self.knows_cells = True

    def start(self, name: str, tag: str) -> None:
        self._doubt_cells(name)
        rank = _RANKS.get(name, _PHRASE)
        if rank or name in _TABLE_PARTS or name in ("a", "nobr", "hr"):
            self._count_reopening()
        if name in _TABLE_PARTS:
            if not self._is_in("table"):
                return
            self._make_place_in_table(name)
        elif name == "table" and _ROW <= self._part_of_table().rank <= _TABLE:
            self.end("table")
        if name in _NEVER_OPEN:
            return
        if not rank and name not in _FORMATTING and tag.endswith("/>") and self._is_in("svg", "math"):
            return
        for other in _CLOSES.get(name, ()):
            self.end(other)
        self.open.append(_Element(name, rank, tag if name in _FORMATTING else ""))
        if len(self.open) > DEEPEST:
            message = _("Formatting can be nested %(count)d levels deep. Look for tags that are never closed.")
            raise TooComplex(message % {"count": DEEPEST})

    def end(self, name: str) -> None:
        self._doubt_cells(name)
        if self.open and self.open[-1].name == name:
            self.open.pop()
            return
        at = next((at for at in reversed(range(len(self.open))) if self.open[at].name == name), None)
        if at is None:
            return
        self._count_reopening()
        closed, inside = self.open[at], self.open[at + 1 :]
        ranks = [each.rank for each in inside if each.rank]
        if closed.tag:
            # The parser gives up on moving a formatting element through eight blocks.
            if len(ranks) < 8 and max(ranks, default=0) < _CELL:
                del self.open[at]
        elif max(ranks, default=0) <= closed.rank:
            del self.open[at:]
            self._carry_over(closed, inside)

    def _carry_over(self, closed: _Element, inside: list[_Element]) -> None:
        """Formatting outlives its block, but not its table cell. The parser keeps three of the same tag."""
        carried = []
        for each in [closed, *inside]:
            if each.rank == _CELL and self.knows_cells:
                break
            if each.tag:
                carried.append(each)
        for each in carried:
            if list(takewhile(attrgetter("tag"), reversed(self.open))).count(each) < 3:
                self.open.append(each)

    def _doubt_cells(self, name: str) -> None:
        if (name in _TABLE_PARTS or name == "table") and any(each.rank == _ISLAND for each in self.open):
            self.knows_cells = False

    def _part_of_table(self) -> _Element:
        return next((each for each in reversed(self.open) if each.rank >= _CELL), _Element("", _PHRASE, ""))

    def _make_place_in_table(self, name: str) -> None:
        """Close the parts of a table that cannot hold this one, and open those that it implies."""
        parent = {"td": _ROW, "th": _ROW, "tr": _ROWS}.get(name, _TABLE)
        while not parent <= (part := self._part_of_table()).rank <= _TABLE:
            self.end(part.name)
        implied = [_Element("tbody", _ROWS, ""), _Element("tr", _ROW, "")]
        self.open += [each for each in implied if parent <= each.rank < part.rank]

    def _is_in(self, *names: str) -> bool:
        return any(each.name in names for each in self.open)

    def _count_reopening(self) -> None:
        self.allowance -= sum(len(each.tag) + ELEMENT_WEIGHT for each in self.open if each.tag)
        if self.allowance < 0:
            raise TooComplex


def largest_size(html: str) -> int:
    """How long this may be once it is cleaned. Escaping and added attributes come to less."""
    return 10 * len(html) + 10_000


def within_limits(html: str) -> str:
    """The HTML to give a parser, or `TooComplex`.

    Comments and raw-text elements are replaced, since where they end depends on context that is not followed here.
    """
    elements = _OpenElements(min(largest_size(html), MOST_REOPENED))

    def follow(token: re.Match[str]) -> str:
        if not token["name"]:
            return _EMPTY_COMMENT + _raw_text(token)
        tag, name = token[0], re.sub(r"^h[2-6]$", "h1", token["name"].lower())
        if len(tag) > 2 * MOST_ATTRIBUTES and len(re.findall(_ATTRIBUTE, tag)) > MOST_ATTRIBUTES:
            raise TooComplex
        if token["end"]:
            elements.end(name)
        else:
            elements.start(name, tag)
        return tag

    return _TOKEN.sub(follow, html)


def without_tags(html: str) -> str:
    """The words of any HTML, with a line to each block, in time and memory that grow only with its length."""
    lines = re.sub(r"(?i)<(?=(?:p|div|li|tr|br|h[1-6])[ />])", "\n<", html)
    return unescape(_TOKEN.sub("", lines)).strip()


def _raw_text(token: re.Match[str]) -> str:
    name, text = (token["raw"] or "").lower(), token["text"] or ""
    if name in ("script", "style"):
        return ""
    return text.replace("<", "&lt;") if name in ("textarea", "title") else escape(text)

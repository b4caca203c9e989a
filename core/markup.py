"""Markdown and HTML written by users, made safe to show.

`accept_html` and `MarkdownField` refuse what is past the limits. The rest never refuse: they show its words alone.
"""

import re
from contextlib import suppress
from html import unescape
from typing import Any

import nh3
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.html import escape, linebreaks
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.token import Token
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from pygments.token import STANDARD_TYPES
from pygments.util import ClassNotFound

from core.memory import cache_in_memory
from core.nesting import TooComplex, largest_size, within_limits, without_tags

#: Of Markdown: the starts and ends of blocks and table cells, and the signs that may format the text in them.
MOST_PARTS = 100_000
#: Code past this many characters in one text is shown without colours, which are slow and twenty times its size.
MOST_HIGHLIGHTED = 100_000


class _Blocks(list[Token]):
    """A table's short rows are filled out, so a kilobyte can make 65,000 cells."""

    def __init__(self, text: str) -> None:
        self.most = min(largest_size(text), MOST_PARTS)

    def append(self, token: Token) -> None:
        if len(self) >= self.most:
            raise TooComplex
        super().append(token)


def _limit_blocks(state: StateCore) -> None:
    state.tokens = _Blocks(state.src)


def _limit_signs(state: StateCore) -> None:
    text = "".join(token.content for token in state.tokens if token.type == "inline")
    if len(state.tokens) + sum(map(text.count, "*_~`[<&\\\n")) > MOST_PARTS:
        raise TooComplex


def _limit_highlighting(state: StateCore) -> None:
    left = MOST_HIGHLIGHTED
    for token in state.tokens:
        if token.type == "fence" and (left := left - len(token.content)) < 0:
            token.info = ""


def _limit_links(state: StateCore) -> None:
    """One long address can be defined once and referred to thousands of times."""
    spans = (span for token in state.tokens for span in token.children or ())
    if sum(len(str(value)) for span in spans for value in span.attrs.values()) > largest_size(state.src):
        raise TooComplex


def _highlight(code: str, language: str, _attributes: str) -> str:
    try:
        body = highlight(code, get_lexer_by_name(language), HtmlFormatter(nowrap=True))
    except ClassNotFound:
        body = escape(code)
    return f'<pre class="highlight"><code>{body}</code></pre>'


markdown = MarkdownIt("commonmark", {"highlight": _highlight}).enable(["table", "strikethrough"])
markdown.core.ruler.before("block", "limit_blocks", _limit_blocks)
markdown.core.ruler.before("inline", "limit_signs", _limit_signs)
markdown.core.ruler.before("inline", "limit_highlighting", _limit_highlighting)
markdown.core.ruler.after("inline", "limit_links", _limit_links)


_cleaner = nh3.Cleaner(
    tags=nh3.ALLOWED_TAGS - {"area", "map", "nav", "header", "footer", "aside", "article"},
    attributes={
        "a": {"href", "title"},
        "img": {"src", "alt", "title", "width", "height"},
        "ol": {"start"},
        "td": {"colspan", "rowspan"},
        "th": {"colspan", "rowspan", "scope"},
        "*": {"lang", "dir"},
    },
    allowed_classes={"pre": {"highlight"}, "span": set(STANDARD_TYPES.values())},
    # A region that scrolls sideways must be reachable by keyboard.
    set_tag_attribute_values={"img": {"loading": "lazy"}, "pre": {"tabindex": "0"}, "table": {"tabindex": "0"}},
    url_schemes={"http", "https", "mailto", "tel"},
)


_stripper = nh3.Cleaner(tags=set())


def _clean(html: str, cleaner: nh3.Cleaner = _cleaner) -> SafeString:
    cleaned = cleaner.clean(within_limits(html))
    if len(cleaned) > largest_size(html):
        raise TooComplex
    return SafeString(cleaned)


def _as_typed(text: str) -> SafeString:
    return SafeString(linebreaks(text, autoescape=True))


def accept_html(html: str, field: str) -> SafeString:
    """Safe HTML to store."""
    try:
        # The second pass is the one that each reader will get.
        _clean(cleaned := _clean(html))
    except TooComplex as error:
        raise TooComplex(error.message, field) from None
    return cleaned


def clean_html(html: str) -> SafeString:
    try:
        return _clean(html)
    except TooComplex:
        return _as_typed(without_tags(html))


def validate_markdown(text: str) -> None:
    try:
        tokens = markdown.parse(text)
        _clean(markdown.renderer.render(tokens, markdown.options, {}))
    except TooComplex as error:
        raise ValidationError(error.message) from None
    # The parser silently leaves out whatever is deeper. A list takes two of its levels.
    containers = (token for token in tokens if token.type in ("blockquote_open", "list_item_open"))
    if any(token.level + 1 >= markdown.options["maxNesting"] for token in containers):
        raise ValidationError(_("Lists can be nested 9 levels deep, and quotations 19."))


class MarkdownField(models.TextField):
    default_validators = [validate_markdown]

    def deconstruct(self) -> Any:
        name, _path, arguments, options = super().deconstruct()
        return name, "django.db.models.TextField", arguments, options


@cache_in_memory(megabytes=4)
def render_markdown(text: str) -> SafeString:
    """Markdown, which may hold HTML, as safe HTML. The text is its own cache key, so an edit shows at once."""
    try:
        return _clean(markdown.render(text))
    except TooComplex:
        return _as_typed(text)


def blocks_of(text: str) -> list[Token]:
    """The headings, paragraphs and code blocks with their lines. What is inside them, the slow part, is not parsed."""
    tokens = _Blocks(text)
    with suppress(TooComplex):
        markdown.block.parse(text, markdown, {}, tokens)
    return tokens


def plain_text(html: str) -> str:
    try:
        return unescape(_clean(html, _stripper))
    except TooComplex:
        return without_tags(html)


@cache_in_memory(megabytes=8)
def render_article(text: str, top: int = 2) -> SafeString:
    """Markdown set into a page: its headings start at level `top` and skip none, whatever the author typed."""
    typed: list[int] = []

    def renumber(tag: re.Match[str]) -> str:
        if not tag[1]:
            level = int(tag[2])
            typed[:] = [*(outer for outer in typed if outer < level), level]
        return f"<{tag[1]}h{min(top + max(len(typed) - 1, 0), 6)}"

    return SafeString(re.sub(r"<(/?)h([1-6])(?=[ >])", renumber, render_markdown(text)))

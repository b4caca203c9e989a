"""Markdown and HTML written by users, made safe to show."""

import re
from html import unescape

import nh3
from django.utils.html import escape
from django.utils.safestring import SafeString
from markdown_it import MarkdownIt
from markdown_it.token import Token
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from pygments.token import STANDARD_TYPES
from pygments.util import ClassNotFound

from core.memory import cache_in_memory


def _highlight(code: str, language: str, _attributes: str) -> str:
    try:
        body = highlight(code, get_lexer_by_name(language), HtmlFormatter(nowrap=True))
    except ClassNotFound:
        body = escape(code)
    return f'<pre class="highlight"><code>{body}</code></pre>'


markdown = MarkdownIt("commonmark", {"highlight": _highlight}).enable(["table", "strikethrough"])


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


def clean_html(html: str) -> SafeString:
    return SafeString(_cleaner.clean(html))


@cache_in_memory(megabytes=4)
def render_markdown(text: str) -> SafeString:
    """Markdown, which may hold HTML, as safe HTML. The text is its own cache key, so an edit shows at once."""
    return clean_html(markdown.render(text))


def blocks_of(text: str) -> list[Token]:
    """The headings, paragraphs and code blocks with their lines. What is inside them, the slow part, is not parsed."""
    tokens: list[Token] = []
    markdown.block.parse(text, markdown, {}, tokens)
    return tokens


def plain_text(html: str) -> str:
    return unescape(nh3.clean(html, tags=set()))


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

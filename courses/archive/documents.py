"""One Markdown file: its front matter, its title and its text."""

import re
from dataclasses import dataclass
from typing import Any

import yaml
from django.utils.translation import gettext as _

from core.errors import Invalid, TooLarge
from core.files import MB
from core.markup import blocks_of, markdown, plain_text
from core.spreadsheets.decoding import decode
from core.text import one_line

MAX_BYTES = MB
MAX_FRONT_MATTER = 50_000
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")
_FRONT_MATTER = re.compile(r"---[ \t]*\n(?=(?:#.*\n|\n)*[\w\"' -]+:|---)((?:.*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n|\Z)")


@dataclass(frozen=True)
class Document:
    #: Every value is a string, or a list or mapping of them.
    settings: dict[str, Any]
    title: str
    text: str
    encoding: str = "utf-8"


class _StringLoader(yaml.BaseLoader):
    """Guesses no types, so `no` stays a word and `4:30` a length. Aliases could blow a small file up."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            raise yaml.MarkedYAMLError(problem_mark=self.get_mark())
        node = super().compose_node(parent, index)
        if isinstance(node, yaml.ScalarNode) and _UNSTORABLE.search(node.value):
            raise yaml.MarkedYAMLError(problem_mark=node.start_mark)
        return node


def read_document(data: bytes) -> Document:
    unreadable = Invalid(_("The text is damaged or in an unknown encoding. Save it again as UTF-8."))
    try:
        text, encoding = decode(data)
    except Invalid:
        raise unreadable from None
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x00\x1a").lstrip("\ufeff\n")
    if "\x00" in text:
        raise unreadable
    settings: dict[str, Any] = {}
    if found := _FRONT_MATTER.match(text):
        settings, text = _load(found[1]), text[found.end() :]
    named = settings.pop("title", "")
    named = one_line(named) if isinstance(named, str) else ""
    heading, rest = _split_heading(text)
    if heading and named in ("", heading):
        text = rest
    return Document(settings, named or heading, text.strip("\n").rstrip(), encoding)


def write_document(settings: dict[str, Any], title: str, text: str) -> bytes:
    heading = "# " + re.sub(r"([\\`*_\[\]<>&~#])", r"\\\1", one_line(title))
    front = yaml.safe_dump(settings, allow_unicode=True, sort_keys=False, width=1000)
    parts = [f"---\n{front}---" if settings else "", heading, text]
    return ("\n\n".join(filter(None, parts)) + "\n").encode()


def _load(source: str) -> dict[str, Any]:
    if len(source) > MAX_FRONT_MATTER:
        raise TooLarge(_("The front matter is longer than %(limit)d characters.") % {"limit": MAX_FRONT_MATTER})
    try:
        settings = yaml.load(source, _StringLoader)  # noqa: S506
    except (yaml.YAMLError, RecursionError) as error:
        line = mark.line + 2 if (mark := getattr(error, "problem_mark", None)) else 2
        message = _("Line %(line)d of the front matter is not plain YAML. Put quotes around text that holds a colon.")
        raise Invalid(message % {"line": line}) from None
    return {key.strip().lower(): value for key, value in settings.items()} if isinstance(settings, dict) else {}


def _split_heading(text: str) -> tuple[str, str]:
    """The first heading, if it is a top-level one or opens the file, and the text without it."""
    lines = text.split("\n")
    tokens = blocks_of("\n".join(lines[:40]))
    at = next((at for at, token in enumerate(tokens) if token.type == "heading_open" and not token.level), None)
    if at is None or (at and tokens[at].tag != "h1"):
        return "", text
    start, end = tokens[at].map or (0, 0)
    title = one_line(plain_text(markdown.renderInline(tokens[at + 1].content[:2000])))
    return title, "\n".join(lines[:start] + lines[end:])

"""Links in the manual, and mentions of its pages in source, lead somewhere."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt

from tests.support.site import PROJECT

#: Course content and other people's files.
NOT_OURS = [PROJECT / path for path in ("lms/management/demo/courses", "tests/upgrade/release_1_0", "static/vendor")]
SOURCE_SUFFIXES = {"", ".css", ".html", ".js", ".md", ".py", ".toml", ".txt", ".yaml"}
PAGE_MENTION = re.compile(r"(?<![\w/])docs/[\w/-]+\.md\b")


def our_files():
    packages = [path.parent for path in PROJECT.glob("*/__init__.py")]
    folders = [*packages, *(PROJECT / name for name in (".ci", "docs", "scripts", "static", "templates"))]
    paths = [*PROJECT.glob("[!.]*"), *(path for folder in folders for path in folder.rglob("*"))]
    sources = (path for path in paths if path.suffix in SOURCE_SUFFIXES and path.is_file())
    return [path for path in sources if not any(map(path.is_relative_to, NOT_OURS))]


def tokens_of(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def links_in(page):
    inline = (child for token in tokens_of(page) for child in token.children or [])
    return [link for child in inline if (link := child.attrGet("href") or child.attrGet("src"))]


def anchors_in(page):
    """Each heading's anchor, as GitHub makes it."""
    tokens, anchors = tokens_of(page), set()
    for place, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(child.content for child in tokens[place + 1].children)
            anchor = base = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
            repeats = 0
            while anchor in anchors:
                repeats += 1
                anchor = f"{base}-{repeats}"
            anchors.add(anchor)
    return anchors


def broken_links(page):
    for link in links_in(page):
        parts = urlsplit(link)
        if parts.scheme or parts.netloc:
            continue
        target = page.parent / unquote(parts.path) if parts.path else page
        has_anchor = parts.fragment and target.suffix == ".md"
        if not target.exists() or (has_anchor and unquote(parts.fragment) not in anchors_in(target)):
            yield link


def test_every_relative_link_and_anchor_resolves():
    pages = [path for path in our_files() if path.suffix == ".md"]
    assert {PROJECT / "README.md", PROJECT / "docs/engineers/glossary.md"} <= set(pages)
    assert [f"{page.relative_to(PROJECT)}: {link}" for page in pages for link in broken_links(page)] == []


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    good = "[a](#a-schools-office) [b](page.md#a-schools-office-1) [c](https://example.org/x.md) `[d](code.md)`"
    page.write_text(f"# A school's `office`\n# A school's office\n{good} [e](gone.md) [f](#gone) ![g](gone.png)")
    assert list(broken_links(page)) == ["gone.md", "#gone", "gone.png"]


def test_every_page_that_source_mentions_exists():
    mentions = [
        (path.relative_to(PROJECT), page)
        for path in our_files()
        for page in PAGE_MENTION.findall(path.read_text("utf-8", errors="replace"))
    ]
    assert Path("core/spreadsheets/__init__.py") in dict(mentions)
    assert [f"{path}: {page}" for path, page in mentions if not (PROJECT / page).is_file()] == []

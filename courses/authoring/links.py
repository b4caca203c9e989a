"""Finding and replacing the addresses in Markdown, while leaving every other character as it was typed."""

import re
from collections.abc import Callable, Iterable, Mapping
from html import unescape
from uuid import UUID

from django.db.models import Q
from django.urls import reverse
from markdown_it.common.utils import unescapeAll

from core.markup import blocks_of
from courses.models import Course, Lesson
from courses.signals import course_readdressed

_ADDRESS = re.compile(
    r"""
      (?<![`\\])(?P<ticks>`{1,8}+)(?!`)(?:[^\n]|\n(?!\n)){1,500}?(?<!`)(?P=ticks)(?!`)
    | (?: \]\([ \t\n]{0,9}
        | ^[ >]{0,9}\[(?!\^)[^\]\n]{1,200}\]:[ \t\n]{0,9}(?=<|\S{1,500}+[ \t]{0,9}(?:$|["'(])) )
      (?: <(?P<bracketed>[^<>\n]{1,500})>
        | (?P<bare>(?:[^\s()<]|\([^()\n]{0,50}\)|[ ](?=[^\s"'(])){1,500}) )
    | <(?:img|a|video|audio|source)\b[^<>]{0,1000}?\s(?:src|href)\s{0,9}=\s{0,9}
      (?: "(?P<double>[^"<>]{1,500})" | '(?P<single>[^'<>]{1,500})' | (?P<unquoted>[^\s"'<>]{1,500}) )
    """,
    re.VERBOSE | re.MULTILINE | re.IGNORECASE,
)
_IN_MARKDOWN = ("bracketed", "bare")


def replace_addresses(text: str, replacement: Callable[[str], str | None]) -> str:
    """Offer the address of each link and picture outside code to `replacement`. None leaves it alone."""

    def replace(found: re.Match[str]) -> str:
        group = found.lastgroup
        if group is None or group == "ticks":
            return found[0]
        written = found[group]
        # "..\images\x.png" is a Windows path, and not a run of Markdown escapes.
        is_escaped = group in _IN_MARKDOWN and not re.search(r"\\[^\W_]", written)
        address = replacement(unescapeAll(written) if is_escaped else unescape(written))
        if address is None:
            return found[0]
        return found.string[found.start() : found.start(group)] + address + found.string[found.end(group) : found.end()]

    lines = [f"{line}\n" for line in text.split("\n")]
    pieces, at = [], 0
    for token in blocks_of(text):
        if token.type in ("fence", "code_block") and token.map:
            start, end = token.map
            pieces += [_ADDRESS.sub(replace, "".join(lines[at:start])), *lines[start:end]]
            at = end
    pieces.append(_ADDRESS.sub(replace, "".join(lines[at:])))
    return "".join(pieces)[:-1]


def page_address(slug: str, lesson_id: UUID | None = None) -> str:
    return reverse("lesson", args=[slug, lesson_id]) if lesson_id else reverse("course", args=[slug])


def moved_to(moves: Mapping[str, str]) -> Callable[[str], str | None]:
    """A replacement that takes each key of `moves` to its value, and keeps any #fragment."""

    def moved(address: str) -> str | None:
        path, hash_sign, fragment = address.partition("#")
        return moves[path] + hash_sign + fragment if path in moves else None

    return moved


def readdress(rows: Iterable[Course | Lesson], moves: Mapping[str, str]) -> None:
    """Replace each link that is a key of `moves` with its value, without saving the rows."""
    moved = moved_to(moves)
    for row in rows:
        if isinstance(row, Course):
            row.long_description = replace_addresses(row.long_description, moved)
            continue
        row.content = replace_addresses(row.content, moved)
        row.notes = replace_addresses(row.notes, moved)
        row.video_url = moved(row.video_url) or row.video_url
        if row.resources:
            row.resources = [{**link, "url": moved(link["url"]) or link["url"]} for link in row.resources]


def follow_slug(course: Course, old_slug: str) -> None:
    """Keep the links between a course's pages working when its address changes. The caller saves the course."""
    ids = [None, *course.lessons.values_list("pk", flat=True)]
    old = f"/{old_slug}/"
    lessons = list(course.lessons.filter(Q(content__contains=old) | Q(notes__contains=old)))
    moves = {page_address(old_slug, pk): page_address(course.slug, pk) for pk in ids}
    readdress([course, *lessons], moves)
    Lesson.objects.bulk_update(lessons, ["content", "notes"])
    course_readdressed.send(Course, course=course, moves=moves)

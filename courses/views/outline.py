"""A course's outline with one person's ticks and locks."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from core.fragments import fragment
from courses.access import Access
from courses.models import LessonProgress
from courses.outline import outline_of

MODULE = '<details class="module"{}>{}<ol>{}</ol></details>'
#: An outline with more lessons than this opens only one module.
ALL_OPEN_UP_TO = 15


class Look(NamedTuple):
    done: bool
    locked: bool
    current: bool
    sample: bool


def draw_outline(access: Access, marks: Mapping[UUID, LessonProgress], current: UUID | None = None) -> SafeString:
    """Each look of each row is rendered once: a template loop over a hundred lessons costs more than all the rest."""
    course, outline = access.course, outline_of(access.course)
    drawn = _drawn_rows(course.revision, get_language())
    is_visiting = not (access.is_entitled or access.is_author)
    all_open = len(outline.lessons) <= ALL_OPEN_UP_TO
    modules: list[str] = []
    for module in outline.modules:
        if not module.lessons:
            continue
        rows, done, is_open = [], 0, all_open or not (current or modules)
        for lesson in module.lessons:
            mark, locked = marks.get(lesson.id), access.refusal(lesson) is not None
            look = Look(bool(mark and mark.is_completed), locked, lesson.id == current, is_visiting and not locked)
            if (row := drawn.get((lesson.id, look))) is None:
                context = {"slug": course.slug, "lesson": lesson, "look": look}
                row = drawn[lesson.id, look] = render_to_string("courses/outline_lesson.html", context)
            rows.append(row)
            done += look.done
            is_open |= look.current
        description = "" if current else module.description
        summary = fragment(
            "courses/outline_module.html", title=module.title, description=description, done=done, total=len(rows)
        )
        modules.append(format_html(MODULE, " open" if is_open else "", summary, SafeString("".join(rows))))
    return SafeString("".join(modules))


@lru_cache(maxsize=256)
def _drawn_rows(_revision: UUID, _language: str) -> dict[tuple[UUID, Look], SafeString]:
    return {}

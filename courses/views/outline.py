"""A course's outline with one person's ticks and locks."""

from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from core.fragments import fragment
from courses.access import Access
from courses.outline import outline_of
from courses.pacing import NotYetOpen

ROW = "courses/outline_lesson.html"
MODULE = '<details class="module"{}>{}<ol>{}</ol></details>'
#: An outline with more lessons than this opens only one module.
ALL_OPEN_UP_TO = 15


class Look(NamedTuple):
    done: bool
    locked: bool
    current: bool
    sample: bool


def draw_outline(access: Access, current: UUID | None = None) -> SafeString:
    """Each look of each row is rendered once: a template loop over a hundred lessons costs more than all the rest."""
    course, outline, marks = access.course, outline_of(access.course), access.marks
    drawn = _drawn_rows(course.revision, get_language())
    is_visiting = not (access.is_entitled or access.is_author)
    all_open = len(outline.lessons) <= ALL_OPEN_UP_TO
    modules: list[str] = []
    for module in outline.modules:
        if not module.lessons:
            continue
        row: SafeString | None
        rows, done, is_open = [], 0, all_open or not (current or modules)
        for lesson in module.lessons:
            mark, refusal = marks.get(lesson.id), access.refusal(lesson)
            locked = refusal is not None
            look = Look(bool(mark and mark.is_completed), locked, lesson.id == current, is_visiting and not locked)
            if isinstance(refusal, NotYetOpen):
                # Its note differs from student to student, so it goes in the cache that has a limit.
                row = fragment(ROW, slug=course.slug, lesson=lesson, look=look, note=refusal.note)
            elif (row := drawn.get((lesson.id, look))) is None:
                context = {"slug": course.slug, "lesson": lesson, "look": look}
                row = drawn[lesson.id, look] = render_to_string(ROW, context)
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

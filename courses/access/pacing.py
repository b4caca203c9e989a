"""Lesson order and release: when each lesson opens to someone who is entitled to the course."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from uuid import UUID

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from courses.errors import LessonLocked
from courses.outline import Outline, OutlineLesson
from courses.progress.lessons import LessonState


class NotYetOpen(LessonLocked):
    """A lock that an entitled student waits or works their way past."""

    #: The reason in a few words, for an outline.
    note: str


class NotReleased(NotYetOpen):
    def __init__(self, opens_at: datetime) -> None:
        local = timezone.localtime(opens_at)
        super().__init__(_("This lesson opens on %(time)s.") % {"time": date_format(local, "j F Y, H:i e")})
        self.note = _("Opens %(day)s") % {"day": date_format(local, "j M Y")}


class NotStarted(NotYetOpen):
    """A pass or a plan entitles people who have not enrolled, and whose days have therefore not begun."""

    def __init__(self, days: int) -> None:
        message = ngettext(
            "This lesson opens %(days)d day after you start the course.",
            "This lesson opens %(days)d days after you start the course.",
            days,
        )
        super().__init__(message % {"days": days})
        self.note = ngettext("Opens after %(days)d day", "Opens after %(days)d days", days) % {"days": days}


class OutOfOrder(NotYetOpen):
    def __init__(self, first: OutlineLesson) -> None:
        message = _("This course is taken in order. Complete the lessons before this one, starting with “%(title)s”.")
        super().__init__(message % {"title": first.title})
        self.note, self.first = _("Opens after the lessons above"), first


@dataclass(frozen=True)
class Pace:
    outline: Outline
    in_order: bool
    states: Mapping[UUID, LessonState]
    enrolled_at: datetime | None

    def refusal(self, lesson_id: UUID) -> NotYetOpen | None:
        position = self.outline.positions.get(lesson_id)
        if position is None or self._is_completed(lesson_id):
            return None
        lesson = self.outline.lessons[position]
        times = [lesson.opens_at]
        if lesson.opens_after_days:
            if self.enrolled_at is None:
                return NotStarted(lesson.opens_after_days)
            times.append(self.enrolled_at + timedelta(days=lesson.opens_after_days))
        if (opens_at := max(filter(None, times), default=None)) and opens_at > timezone.now():
            return NotReleased(opens_at)
        if self.in_order and self._reached < position:
            return OutOfOrder(self.outline.lessons[self._reached])
        return None

    @cached_property
    def _reached(self) -> int:
        """The place of the first unfinished lesson. It is asked for only when there is one."""
        return next(at for at, lesson in enumerate(self.outline.lessons) if not self._is_completed(lesson.id))

    def _is_completed(self, lesson_id: UUID) -> bool:
        return lesson_id in self.states and self.states[lesson_id].is_completed

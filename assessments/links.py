"""Updating the links in quizzes and assignments when a course's URL changes."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.dispatch import receiver

from assessments.models import Assignment, Question, Quiz, Work
from courses.authoring.links import moved_to, replace_addresses
from courses.models import Course
from courses.signals import course_readdressed

TEXTS = {Quiz: ["instructions"], Assignment: ["instructions"], Question: ["text", "explanation"]}


def readdress(rows: Iterable[Work | Question], moves: Mapping[str, str]) -> list[Work | Question]:
    """Replace each link that is a key of `moves` with its value, without saving. Returns the rows that changed."""
    moved, changed = moved_to(moves), []
    for row in rows:
        before = {name: getattr(row, name) for name in TEXTS[type(row)]}
        after = {name: replace_addresses(text, moved) for name, text in before.items()}
        if after != before:
            vars(row).update(after)
            changed.append(row)
    return changed


@receiver(course_readdressed)
def follow_course(course: Course, moves: Mapping[str, str], **_kwargs: Any) -> None:
    quizzes, assignments = Quiz.objects.filter(lesson__course=course), Assignment.objects.filter(lesson__course=course)
    for row in readdress([*quizzes, *assignments, *Question.objects.filter(quiz__in=quizzes)], moves):
        row.save(update_fields=TEXTS[type(row)])

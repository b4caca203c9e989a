"""A duplicated course gets its own quizzes and assignments, and nobody's results."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.dispatch import receiver

from assessments.authoring import publish_work
from assessments.links import readdress
from assessments.models import Assignment, Question, Quiz, Work
from courses.authoring.copying import unsaved_copy
from courses.models import Lesson
from courses.signals import course_duplicated


@receiver(course_duplicated)
def copy_work(lessons: Mapping[UUID, Lesson], moves: Mapping[str, str], **_kwargs: Any) -> None:
    originals: list[Work] = [*Quiz.objects.filter(lesson__in=lessons), *Assignment.objects.filter(lesson__in=lessons)]
    for original in originals:
        twin = unsaved_copy(original)
        twin.lesson = lessons[original.lesson_id]
        readdress([twin], moves)
        twin.save()
        if isinstance(original, Quiz):
            questions = list(map(unsaved_copy, original.questions.all()))
            for question in questions:
                question.quiz_id = twin.pk
            readdress(questions, moves)
            Question.objects.bulk_create(questions)
        publish_work(twin.lesson)

"""What the quiz and assignment routes share."""

from collections.abc import Mapping
from typing import Any, TypedDict

from accounts.models import User
from assessments.grades import Grade, State, grades_in, work_in
from assessments.models import Result
from courses.access.rules import access_to
from lms.api import fields
from lms.api.content import published_course
from lms.api.mobile.envelope import Paged, PageQuery, paged
from lms.api.wire import number


class WorkQuery(PageQuery):
    course = fields.Text(max_length=100, help_text="The course's slug.")
    lesson_id = fields.Id(required=False)


class WorkSummary(TypedDict):
    id: str
    lesson_id: str
    title: str
    pass_mark: int
    is_required: bool
    status: State
    best_percent: float | None


class Scored(TypedDict):
    id: str
    number: int
    score: float | None
    out_of: int
    percent: float | None
    is_passed: bool | None


def listed(kind: str, user: User, query: Mapping[str, Any]) -> Paged[WorkSummary]:
    access = access_to(user, course := published_course(slug=query["course"]))
    works = [
        work
        for work in work_in([course])
        if work.kind == kind and query.get("lesson_id") in (None, work.lesson_id) and not access.refusal(work.lesson)
    ]
    return paged(grades_in(works, [user])[user.pk], query, summary)


def summary(grade: Grade) -> WorkSummary:
    work = grade.work
    return {
        "id": str(work.pk),
        "lesson_id": str(work.lesson_id),
        "title": work.title,
        "pass_mark": work.pass_mark,
        "is_required": work.is_required,
        "status": grade.state,
        "best_percent": None if grade.percent is None else number(grade.percent),
    }


def scored(result: Result) -> Scored:
    return {
        "id": str(result.pk),
        "number": result.number,
        "score": None if result.score is None else number(result.score),
        "out_of": result.out_of,
        "percent": None if result.percent is None else number(result.percent),
        "is_passed": None if result.score is None else result.is_passed,
    }

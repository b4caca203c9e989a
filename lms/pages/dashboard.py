"""The dashboard. Each panel is a function that adds to the context, and a partial in templates/dashboard/."""

from typing import Any, NamedTuple

from django.contrib.auth.decorators import login_required
from django.db.models import Exists, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.middleware import SignedInRequest
from accounts.models import User
from core.prepared import prepared
from courses.outline import outline_of
from courses.progress.lessons import lesson_states
from courses.progress.summaries import CourseProgress, Study, lesson_to_resume, studies_of
from courses.templatetags.course_tags import Cover, cover_of
from lms.pages.roles import roles_of
from payments.models import Due, Payment
from scheduling.views.overview import live_classes


class StudyRow(NamedTuple):
    """All that dashboard/study.html shows, as one cache key."""

    slug: str
    title: str
    cover: Cover
    progress: CourseProgress


def learning(user: User) -> dict[str, Any]:
    studies = sorted(studies_of(user), key=_recency, reverse=True)
    unfinished = [study for study in studies if not study.progress.is_completed]
    current = next((study for study in unfinished if study.progress.total), None)
    return {
        "current": current,
        "resume": current and lesson_to_resume(outline_of(current.course), lesson_states(user, current.course)),
        "unfinished": [_row(study) for study in unfinished],
        "finished": [_row(study) for study in studies if study.progress.is_completed],
        "lessons_completed": sum(study.progress.completed for study in studies),
    }


def money(user: User) -> dict[str, Any]:
    """Most people have neither, which one light query tells."""
    owes, waits = _has_money_matters.first(user.pk) or (False, False)
    return {
        "unpaid_dues": _dues_to_pay(user.pk) if owes else [],
        "pending_payments": _payments_waiting(user.pk) if waits else [],
    }


@require_safe
@login_required
def dashboard(request: SignedInRequest) -> HttpResponse:
    user, roles = request.user, roles_of(request)
    context = learning(user) | money(user) | (live_classes(user) if roles.is_member else {})
    return render(request, "dashboard/dashboard.html", context)


def _recency(study: Study) -> float:
    return study.progress.last_active_at.timestamp() if study.progress.last_active_at else 0


def _row(study: Study) -> StudyRow:
    # Without the time of the last visit, students who are equally far share the markup.
    course, progress = study.course, CourseProgress(study.progress.completed, study.progress.total)
    return StudyRow(course.slug, course.title, cover_of(course), progress)


@prepared
def _has_money_matters(user_id: int) -> QuerySet[User, Any]:
    dues, payments = Due.objects.unpaid().filter(student=user_id), Payment.objects.history_of(user_id).pending()
    return User.objects.filter(pk=user_id).values_list(Exists(dues), Exists(payments))


def _dues_to_pay(user_id: int) -> QuerySet[Due]:
    dues = Due.objects.unpaid().filter(student=user_id).exclude(payments__in=Payment.objects.pending())
    return dues.select_related("institution").order_by("due_on")[:5]


def _payments_waiting(user_id: int) -> QuerySet[Payment]:
    return Payment.objects.history_of(user_id).pending().select_related("student")[:5]

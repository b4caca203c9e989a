"""The lesson player, the way into it, and the page at its end."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.cache import add_never_cache_headers
from django.views.decorators.http import require_safe

from accounts.models import User
from core.errors import NotFound
from courses.access.pacing import NotYetOpen
from courses.access.rules import access_to
from courses.certificates.awards import certificates_of
from courses.errors import LessonNotFound
from courses.lookups import find_course, find_lesson
from courses.models import Course
from courses.outline import outline_of
from courses.progress.lessons import lesson_states
from courses.progress.requirements import is_held_back
from courses.progress.summaries import lesson_to_resume, summarise
from courses.video.players import lesson_video
from courses.views.cards import card_rows, cards_of
from courses.views.outline import outline_sections

SUGGESTIONS = 3


@require_safe
def learn(request: HttpRequest, slug: str) -> HttpResponse:
    course = find_course(request.user, slug)
    access, outline = access_to(request.user, course), outline_of(course)
    resumed = lesson_to_resume(outline, access.lesson_states)
    if resumed and isinstance(access.refusal(resumed), NotYetOpen):
        done = {pk for pk, state in access.lesson_states.items() if state.is_completed}
        resumed = next((one for one in outline.lessons if one.id not in done and not access.refusal(one)), resumed)
    return redirect("lesson", slug, resumed.id) if resumed else redirect(course)


@require_safe
def lesson(request: HttpRequest, slug: str, lesson_id: UUID) -> HttpResponse:
    lesson = find_lesson(slug, lesson_id)
    course = lesson.course
    access = access_to(request.user, course)
    refusal = access.refusal(lesson)
    if isinstance(refusal, NotFound):
        raise LessonNotFound
    outline, states = outline_of(course), access.lesson_states
    previous, following = outline.neighbours(lesson.pk)
    context: dict[str, Any] = {
        "access": access,
        "course": course,
        "lesson": lesson,
        "number": outline.positions.get(lesson.pk, 0) + 1,
        "previous": previous,
        "following": following,
        "outline": outline_sections(access, lesson.pk),
        "progress": summarise(course, states),
    }
    if isinstance(refusal, NotYetOpen):
        return render(request, "learn/waiting.html", {**context, "wait": refusal}, status=403)
    if refusal:
        return render(request, "learn/locked.html", {**context, "reason": refusal.message}, status=403)
    context["can_skip"] = following and not isinstance(access.refusal(following), NotYetOpen)
    context["is_held_back"] = is_held_back(request.user, lesson)
    state = states.get(lesson.pk)
    video = lesson_video(lesson, resume_at=state.position_seconds if state else 0)
    response = render(request, "learn/lesson.html", {**context, "state": state, "video": video})
    if video and video.kind == "bunny":
        add_never_cache_headers(response)
    return response


@require_safe
def finished(request: HttpRequest, slug: str) -> HttpResponse:
    course = find_course(request.user, slug)
    progress = summarise(course, lesson_states(request.user, course))
    if not (progress.is_completed and isinstance(request.user, User)):
        return redirect(course)
    untried = Course.objects.published().exclude(pk=course.pk).exclude(enrollments__user=request.user.pk)
    suggestions = cards_of(card_rows(untried.browse(order="popular"))[:SUGGESTIONS])
    context = {
        "access": access_to(request.user, course),
        "course": course,
        "progress": progress,
        "certificate": certificates_of(request.user).filter(course=course).first(),
        "cards": suggestions,
    }
    return render(request, "learn/finished.html", context)

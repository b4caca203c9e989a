from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from courses.access.rules import access_to
from courses.lookups import find_course
from courses.progress.summaries import summarise
from courses.video.players import video_at
from courses.views.outline import outline_sections
from lms.pages.actions import action_for


@require_safe
def course(request: HttpRequest, slug: str) -> HttpResponse:
    course = find_course(request.user, slug)
    access = access_to(request.user, course)
    progress = summarise(course, access.lesson_states)
    context = {
        "access": access,
        "course": course,
        "progress": progress,
        "action": action_for(access, progress),
        "outline": outline_sections(access),
        "is_student": bool(access.enrollment),
        "trailer": video_at(course.intro_video_url),
    }
    return render(request, "courses/course.html", context)

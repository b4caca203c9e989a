"""The gradebook: by course, narrowed to a batch, and for one student or one quiz."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from accounts.middleware import SignedInRequest
from accounts.models import User
from assessments import attempts, grades, statistics
from assessments.models import Assignment, Attempt, Quiz
from assessments.permissions import batches_overseen_by, enrollments_overseen_by
from core import audit, spreadsheets
from core.errors import Conflict
from core.lookups import fetch
from core.models import AuditAction
from core.sorting import alphabetical
from courses.models import Course
from courses.permissions import teachers_only
from institutions.models import Batch

PER_PAGE = 50


@require_safe
@teachers_only
def courses(request: SignedInRequest) -> HttpResponse:
    batch = _batch(request)
    enrolled = enrollments_overseen_by(request.user).filter(withdrawn_at=None)
    if batch:
        enrolled = enrolled.filter(user__in=batch.seats.open().values("student"))
    counts = dict(enrolled.values_list("course").annotate(Count("user", distinct=True)))
    sets_work = Q(pk__in=Quiz.objects.shown().values("lesson__course"))
    sets_work |= Q(pk__in=Assignment.objects.shown().values("lesson__course"))
    courses = Course.objects.filter(sets_work, pk__in=counts).order_by(alphabetical("title"))
    rows = [(each, counts[each.pk]) for each in courses]
    context = {"courses": rows, "batch": batch, "batches": batches_overseen_by(request.user)}
    return render(request, "assessments/gradebooks.html", context)


@require_safe
@teachers_only
def gradebook(request: SignedInRequest, slug: str) -> HttpResponse:
    course, batch = fetch(_courses(request.user), slug=slug), _batch(request)
    works, students = grades.work_in([course]), grades.students_in(course, batch, viewer=request.user)
    page = Paginator(students, PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "course": course,
        "works": works,
        "page_obj": page,
        "reports": grades.reports_for(course, works, list(page)),
        "batch": batch,
        "batches": batches_overseen_by(request.user),
    }
    return render(request, "assessments/gradebook.html", context)


@require_safe
@teachers_only
def export(request: SignedInRequest, slug: str, extension: str) -> HttpResponse:
    course, batch = fetch(_courses(request.user), slug=slug), _batch(request)
    works, students = grades.work_in([course]), list(grades.students_in(course, batch, viewer=request.user))
    name = f"{course} - {batch}" if batch else str(course)
    audit.record(
        AuditAction.GRADES_EXPORTED, f"The gradebook of {name} was exported", actor=request.user, target=course
    )
    return spreadsheets.download(
        f"{name}.{extension}", *grades.spreadsheet(works, grades.reports_for(course, works, students))
    )


@require_safe
@teachers_only
def student(request: SignedInRequest, slug: str, student_id: UUID) -> HttpResponse:
    course = fetch(_courses(request.user), slug=slug)
    person = fetch(grades.students_in(course, viewer=request.user), uuid=student_id)
    (report,) = grades.reports_for(course, grades.work_in([course]), [person])
    stuck = [
        grade.work
        for grade in report.grades
        if isinstance(grade.work, Quiz)
        and attempts.AttemptHistory(
            grade.work, [each for each in grade.tries if isinstance(each, Attempt)]
        ).needs_another
    ]
    return render(request, "assessments/student.html", {"report": report, "course": course, "stuck": stuck})


@require_safe
@teachers_only
def attempt(request: SignedInRequest, attempt_id: UUID) -> HttpResponse:
    finished = Attempt.objects.overseen_by(request.user).exclude(finished_at=None)
    attempt = fetch(finished.select_related("student", "quiz__lesson__course"), pk=attempt_id)
    context = {"attempt": attempt, "course": attempt.quiz.lesson.course, "answers": attempt.answers.all()}
    return render(request, "assessments/student_attempt.html", context)


@require_POST
@teachers_only
def allow_another(request: SignedInRequest, quiz_id: UUID, student_id: UUID) -> HttpResponse:
    quiz = _quiz(request, quiz_id)
    person = fetch(grades.students_in(quiz.lesson.course, viewer=request.user), uuid=student_id)
    try:
        attempts.allow_another_attempt(quiz, person, actor=request.user)
    except Conflict as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, _("%(name)s has one more attempt.") % {"name": person.name})
    return redirect("teach_student_grades", quiz.lesson.course.slug, student_id)


@require_safe
@teachers_only
def misses(request: SignedInRequest, quiz_id: UUID) -> HttpResponse:
    quiz = _quiz(request, quiz_id)
    rows = statistics.most_missed(statistics.misses_in(quiz, viewer=request.user))
    return render(request, "assessments/misses.html", {"quiz": quiz, "course": quiz.lesson.course, "misses": rows})


def _courses(user: User) -> QuerySet[Course]:
    if user.is_platform_admin:
        return Course.objects.all()
    return Course.objects.filter(pk__in=enrollments_overseen_by(user).values("course"))


def _quiz(request: SignedInRequest, quiz_id: UUID) -> Quiz:
    quizzes = Quiz.objects.filter(lesson__course__in=_courses(request.user))
    return fetch(quizzes.select_related("lesson__course"), pk=quiz_id)


def _batch(request: SignedInRequest) -> Batch | None:
    wanted = request.GET.get("batch")
    return fetch(batches_overseen_by(request.user), pk=wanted) if wanted else None

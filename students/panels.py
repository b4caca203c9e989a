"""The panels of a student's profile.

To add one, write a function that returns its template's context, or None when there is nothing to show, and declare it
with `@panel`. It is called only for viewers who have its right, and is drawn by `students/panels/<name>.html`.
"""

from collections.abc import Callable
from datetime import timedelta
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet, Sum
from django.http import HttpRequest

from assessments import grades
from assessments.permissions import enrollments_overseen_by
from core.sorting import alphabetical
from courses.models import Course
from courses.progress.summaries import progress_of_each
from institutions.permissions import batches_taught_by, is_admin
from scheduling.models import AttendanceStatus, Timetable
from students import families, listing
from students.forms import NoteForm
from students.history import history_of
from students.permissions import Right
from students.profiles import Profile

Context = dict[str, Any] | None
Loader = Callable[[Profile, HttpRequest], Context]

ROWS_SHOWN = 8
RECENT = timedelta(days=30)
HISTORY_SHOWN, WHOLE_HISTORY = 12, 500


class Panel(NamedTuple):
    right: Right
    load: Loader
    is_aside: bool


PANELS: list[Panel] = []


def panel(right: Right, *, aside: bool = False) -> Callable[[Loader], Loader]:
    def declare(load: Loader) -> Loader:
        PANELS.append(Panel(right, load, aside))
        return load

    return declare


def page_context(profile: Profile, request: HttpRequest) -> dict[str, Any]:
    """For `students/profile.html`."""
    columns: dict[str, list[tuple[str, Context]]] = {"main": [], "aside": []}
    for right, load, is_aside in PANELS:
        if right in profile.rights and (context := load(profile, request)) is not None:
            columns["aside" if is_aside else "main"].append((f"students/panels/{load.__name__}.html", context))
    student = profile.student
    return {"profile": profile, "student": student, "person": student.person, "columns": columns}


@panel(Right.ATTENDANCE)
def attendance(profile: Profile, _request: HttpRequest) -> Context:
    institution = profile.student.institution
    marks = profile.student.user.attendance.filter(session__batch__institution=institution)
    if Right.ATTENDANCE not in profile.duty_rights:
        marks = marks.filter(session__batch__in=batches_taught_by(profile.viewer))
    absences = marks.filter(status=AttendanceStatus.ABSENT).select_related("session__batch")
    return {
        "tally": marks.tally(),
        "recent": marks.between(institution.today() - RECENT, None).tally(),
        "absences": absences[:ROWS_SHOWN],
        "registers": set(_timetables_run_by(profile).values_list("batch", flat=True)),
    }


@panel(Right.MARKS)
def courses(profile: Profile, _request: HttpRequest) -> Context:
    """What a student takes on their own account, or from another institution, is not this one's to see."""
    user = profile.student.user
    enrolled = user.enrollments.filter(institution=profile.student.institution_id)
    if Right.MARKS not in profile.duty_rights:
        enrolled = enrolled.filter(pk__in=enrollments_overseen_by(profile.viewer).filter(user=user).values("pk"))
    given = Course.objects.filter(pk__in=enrolled.values("course")).defer(*Course.LONG_FIELDS)
    begun = Q(pk__in=user.progress.values("course"))
    begun |= Q(pk__in=user.quiz_attempts.values("quiz__lesson__course"))
    begun |= Q(pk__in=user.submissions.values("assignment__lesson__course"))
    # A whole catalogue must not bury the few courses that the student has begun.
    shown = list(given.filter(begun).order_by(alphabetical("title")))
    others = given.filter(pk__in=enrolled.kept().values("course"), is_published=True).exclude(begun)
    shown += (unopened := list(others.order_by(alphabetical("title"))[:ROWS_SHOWN]))
    progress = progress_of_each([user], shown)
    marks = grades.grades_in(grades.work_in(shown), [user])[user.pk]
    reports = [
        grades.Report(user, course, [each for each in marks if each.work.lesson.course_id == course.pk])
        for course in shown
    ]
    return {
        "rows": [(report, progress[user, report.course]) for report in reports],
        "others": others.count() - len(unopened),
        "in_gradebook": set(enrollments_overseen_by(profile.viewer).filter(user=user).values_list("course", flat=True)),
    }


@panel(Right.MONEY)
def fees(profile: Profile, _request: HttpRequest) -> Context:
    student = profile.student
    unpaid = student.user.dues.filter(institution=student.institution_id).unpaid()
    oldest = unpaid.order_by("due_on", alphabetical("title"))
    overdue = Sum("amount", filter=Q(due_on__lt=student.institution.today()))
    payments = student.user.payments.filter(institution=student.institution_id).not_rejected()
    return {
        "balances": list(unpaid.values("currency").annotate(owed=Sum("amount"), overdue=overdue).order_by("currency")),
        "dues": oldest.with_review().select_related("institution")[:ROWS_SHOWN],
        "payments": payments.order_by("-created_at")[:ROWS_SHOWN],
    }


@panel(Right.NOTES)
def notes(profile: Profile, request: HttpRequest) -> Context:
    rows = profile.student.notes.select_related("author")
    return {
        "page": Paginator(rows, ROWS_SHOWN).get_page(request.GET.get("notes")),
        "form": NoteForm(),
        "may_delete_any": is_admin(profile.viewer, profile.student.institution),
    }


@panel(Right.BASICS, aside=True)
def details(profile: Profile, _request: HttpRequest) -> Context:
    return {"sign_in": listing.sign_in_remark(profile.student)}


@panel(Right.BASICS, aside=True)
def family(profile: Profile, _request: HttpRequest) -> Context:
    if not profile.guardians:
        return None
    siblings = families.siblings_of(profile.student, profile.guardians)
    if not (siblings or Right.RECORD in profile.rights):
        return None
    return {"siblings": siblings, "payer": next((link for link in profile.guardians if link.is_payer), None)}


@panel(Right.RECORD, aside=True)
def arrival(profile: Profile, _request: HttpRequest) -> Context:
    student, institution = profile.student, profile.student.institution
    years = list(institution.ward_enrollments.existing().filter(student=student.user_id).order_by("-academic_year"))
    records = list(institution.student_records.filter(Q(claimed_by=student.user_id) | Q(former_member=student)))
    return {"years": years, "records": records} if years or records else None


@panel(Right.EDIT, aside=True)
def admission(profile: Profile, _request: HttpRequest) -> Context:
    applications = list(profile.student.applications.prefetch_related("documents"))
    return {"applications": applications} if applications else None


@panel(Right.BASICS, aside=True)
def history(profile: Profile, request: HttpRequest) -> Context:
    most = WHOLE_HISTORY if "history" in request.GET else HISTORY_SHOWN
    entries = history_of(profile, most + 1)
    return {"entries": entries[:most], "has_more": len(entries) > most, "is_whole": most == WHOLE_HISTORY}


def _timetables_run_by(profile: Profile) -> QuerySet[Timetable]:
    """Those whose registers the viewer can open."""
    running = Timetable.objects.existing().filter(batch__institution=profile.student.institution_id)
    if Right.MARKS in profile.duty_rights:
        return running
    return running.filter(batch__in=batches_taught_by(profile.viewer))

"""What a guardian may see: only the records of the institution that linked them to the ward."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any, cast
from uuid import UUID

from django.db.models import Q, QuerySet

from accounts.models import User
from assessments.grades import Report, grades_of
from core.errors import NotFound
from core.sorting import alphabetical, sort_key
from courses.models import Enrollment
from courses.progress.summaries import Study, studies_of
from institutions.models import Batch, Guardianship, Seat
from institutions.models.wards import covers_own_courses
from payments.models import Due
from scheduling import audiences
from scheduling.models import Announcement, Attendance, Holiday, Timetable


def in_full(links: QuerySet[Guardianship]) -> QuerySet[Any]:
    return (
        cast(Any, links)
        .with_place()
        .annotate(covers_own_courses=covers_own_courses())
        .select_related("ward", "guardian", "institution")
        .order_by(alphabetical("ward__name"), "ward", "-is_attending", "created_at")
    )


def wards_of(guardian: User) -> QuerySet[Any]:
    return in_full(Guardianship.objects.held_by(guardian))


def pages_of(guardian: User, *conditions: Q) -> list[Any]:
    """A link for each child and institution, with the child's links `elsewhere` and the `page_id` of its pages.

    That is the child's own id for their first link, where mail leads, and the link's for any other.
    """
    links = list(wards_of(guardian).filter(*conditions))
    for _ward, group in groupby(links, lambda link: link.ward_id):
        theirs = list(group)
        for link in theirs:
            link.page_id = link.ward.uuid if link == theirs[0] else link.pk
            link.elsewhere = [each for each in theirs if each != link]
    return links


def find_ward(guardian: User, ward_id: UUID) -> Guardianship:
    by_link = Q(ward__in=guardian.ward_links.filter(pk=ward_id).values("ward"))
    for link in pages_of(guardian, Q(ward__uuid=ward_id) | by_link):
        if ward_id in (link.page_id, link.pk):
            return link
    raise NotFound


def is_attending(link: Any) -> bool:
    """For a link from `in_full`."""
    return link.is_attending


def seats(*links: Guardianship) -> QuerySet[Seat]:
    attending = _belonging(filter(is_attending, links), "batch__institution")
    return Seat.objects.open().filter(attending, batch__deleted_at=None)


def timetables(*links: Guardianship) -> list[Timetable]:
    return list(Timetable.objects.filter(batch__in=seats(*links).values("batch")).in_full())


def attendance(*links: Guardianship) -> Any:
    return Attendance.objects.filter(_belonging(links, "session__batch__institution"))


def dues(*links: Guardianship) -> Any:
    return Due.objects.filter(_belonging(links, "institution")).with_review().select_related("institution")


def holidays(link: Guardianship) -> QuerySet[Holiday]:
    theirs = Q(batch=None) | Q(batch__in=seats(link).values("batch"))
    rows = Holiday.objects.approved().filter(theirs, institution=link.institution_id)
    return rows.overlapping(link.institution.today(), None) if is_attending(link) else rows.none()


def announcements(link: Guardianship) -> QuerySet[Announcement]:
    batches = Batch.objects.filter(pk__in=seats(link).values("batch"))
    rows = Announcement.objects.for_students_of(link.institution, batches)
    told = audiences.told_to(link.guardian_id, about=link.ward_id).filter(institution=link.institution_id)
    return rows | told if is_attending(link) else rows.none()


def coursework(link: Any) -> list[tuple[Study, Report | None]]:
    """For a link from `in_full`: progress and grades in each course that its guardian may see."""
    here = Q(institution=link.institution_id) | (Q(institution=None) if link.covers_own_courses else Q())
    shown = set(Enrollment.objects.live().filter(here, user=link.ward_id).values_list("course", flat=True))
    reports = {report.course.pk: report for report in grades_of(link.ward)}
    studies = [study for study in studies_of(link.ward) if study.course.pk in shown]
    studies.sort(key=lambda study: (study.progress.last_active_at is None, sort_key(study.course.title)))
    return [(study, reports.get(study.course.pk)) for study in studies]


def _belonging(links: Iterable[Guardianship], institution: str) -> Q:
    pairs = (Q(student=link.ward_id, **{institution: link.institution_id}) for link in links)
    return Q(Q(pk__in=[]), *pairs, _connector=Q.OR)

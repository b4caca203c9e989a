"""Assigning courses to institutions and batches, and keeping their members' enrolments up to date."""

from collections import Counter
from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F
from django.dispatch import receiver
from django.utils import timezone

from accounts.models import User
from core import audit
from core.models import AuditAction
from courses.models import Course, CourseAssignment, Enrollment, Ground
from courses.permissions import require_assignable
from institutions.errors import BatchNotFound
from institutions.models import Batch, Duty, Institution, MemberRole, Plan, Seat
from institutions.permissions import require_duty
from institutions.seats import Reservation
from institutions.signals import members_changed

MEMBERS_AT_A_TIME = 500


@transaction.atomic
def assign_course(
    institution: Institution, course: Course, batch: Batch | None = None, *, actor: User
) -> CourseAssignment:
    require_duty(actor, institution, Duty.ACADEMICS)
    if batch and (batch.institution_id != institution.pk or batch.deleted_at):
        raise BatchNotFound
    require_assignable(actor, institution, course)
    assignment, created = CourseAssignment.objects.get_or_create(institution=institution, batch=batch, course=course)
    if created:
        description = f"{course} was assigned to {batch or institution}"
        audit.record(AuditAction.COURSE_ASSIGNED, description, actor=actor, target=assignment, institution=institution)
        align_enrollments(institution=institution, user_ids=None)
    return assignment


@transaction.atomic
def unassign_course(institution: Institution, course: Course, batch: Batch | None = None, *, actor: User) -> None:
    """Stop enrolling new members. Those already enrolled keep the course."""
    require_duty(actor, institution, Duty.ACADEMICS)
    if CourseAssignment.objects.filter(institution=institution, batch=batch, course=course).delete()[0]:
        description = f"{course} is no longer assigned to {batch or institution}"
        audit.record(AuditAction.COURSE_UNASSIGNED, description, actor=actor, target=course, institution=institution)


@receiver(members_changed)
def align_enrollments(institution: Institution, user_ids: Collection[int] | None, **_kwargs: Any) -> None:
    """Enrol students whose membership is in force in their assigned courses, and withdraw those who have left."""
    members = institution.memberships.all() if user_ids is None else institution.memberships.filter(user__in=user_ids)
    gone = members.exclude(ended_at=None).values("user")
    institution.enrollments.kept().filter(user__in=gone).update(withdrawn_at=timezone.now())
    given: dict[UUID | None, set[UUID]] = {None: set()}
    for batch_id, course_id in institution.assignments.values_list("batch", "course"):
        given.setdefault(batch_id, set()).add(course_id)
    if institution.plan == Plan.CATALOGUE:
        given[None].update(Course.objects.published().values_list("pk", flat=True))
    if any(given.values()):
        students = list(members.in_force().filter(role=MemberRole.STUDENT).values_list("user", flat=True))
        for start in range(0, len(students), MEMBERS_AT_A_TIME):
            _enroll(institution, students[start : start + MEMBERS_AT_A_TIME], given)


def _enroll(institution: Institution, students: list[int], given: dict[UUID | None, set[UUID]]) -> None:
    wanted = {(student, course) for student in students for course in given[None]}
    seats = Seat.objects.open().filter(student__in=students, batch__in=[batch for batch in given if batch])
    kept = Reservation.objects.filter(membership__user__in=students, batch__in=[batch for batch in given if batch])
    places = seats.values_list("student", "batch").union(kept.values_list("membership__user", "batch"))
    wanted.update((student, course) for student, batch in places for course in given[batch])
    known, here, returning = set(), set(), []
    rows = Enrollment.objects.filter(user__in=students).values_list(
        "pk", "user", "course", "institution", "withdrawn_at"
    )
    for pk, student, course, institution_id, withdrawn_at in rows:
        known.add((student, course))
        if institution_id == institution.pk:
            here.add((student, course))
            if withdrawn_at and (student, course) in wanted:
                returning.append(pk)
    Enrollment.objects.filter(pk__in=returning).update(withdrawn_at=None)
    Enrollment.objects.bulk_create(
        [
            Enrollment(user_id=student, course_id=course, ground=Ground.INSTITUTION, institution=institution)
            for student, course in sorted(wanted - here)
        ],
        batch_size=2000,
        ignore_conflicts=True,
    )
    # In one order, so that two imports cannot deadlock on the courses' rows.
    for course, count in sorted(Counter(course for _student, course in wanted - known).items()):
        Course.objects.filter(pk=course).update(students_count=F("students_count") + count)

"""Keeping a student's history, yearly enrolments and roster record in agreement with their membership."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from accounts.models import User
from accounts.permissions import Actor
from core.actors import person_of
from institutions.models import (
    Institution,
    MemberRole,
    Membership,
    StatusChange,
    StudentStatus,
    WardEnrollment,
    WardStatus,
)
from institutions.models.memberships import LEFT
from institutions.models.wards import ATTENDING
from institutions.students import credentials

_MEANINGS = {
    WardStatus.ACTIVE: StudentStatus.ENROLLED,
    WardStatus.INACTIVE: StudentStatus.SUSPENDED,
    WardStatus.WITHDRAWN: StudentStatus.WITHDRAWN,
    WardStatus.TRANSFERRED: StudentStatus.TRANSFERRED,
    WardStatus.GRADUATED: StudentStatus.GRADUATED,
}
_WARD_STATUSES = {status: ward_status for ward_status, status in _MEANINGS.items()}


def meaning(enrollment: WardEnrollment) -> StudentStatus:
    """The status that an enrolment stands for.

    A pending ward is enrolled and has no sign-in yet. Making one who has a sign-in pending again closes their courses.
    """
    if enrollment.status != WardStatus.PENDING:
        return _MEANINGS[WardStatus(enrollment.status)]
    return StudentStatus.SUSPENDED if credentials.is_set_up(enrollment.student) else StudentStatus.ENROLLED


def as_a_ward(status: str) -> StudentStatus:
    """A yearly enrolment has no word for leave."""
    return StudentStatus.ENROLLED if status == StudentStatus.ON_LEAVE else StudentStatus(status)


def status_of(membership: Membership) -> StudentStatus:
    """A student who is given another role has stopped being one."""
    return membership.status if membership.role == MemberRole.STUDENT else StudentStatus.WITHDRAWN


def years_of(institution: Institution, user_ids: Collection[int]) -> dict[int, list[WardEnrollment]]:
    """Each ward's yearly enrolments, with the one that governs first."""
    rows = institution.ward_enrollments.filter(deleted_at=None, student__in=user_ids).governing_first(institution)
    years = defaultdict(list)
    for enrollment in rows.select_related("student"):
        years[enrollment.student_id].append(enrollment)
    return dict(years)


def follow_status(
    institution: Institution, students: Sequence[Membership], *, actor: Actor, day: date | None = None, note: str = ""
) -> None:
    """For each whose status has changed, add to their history and pass it on. The caller has locked the users."""
    if not students:
        return
    latest = dict(StatusChange.objects.filter(membership__in=students).values_list("membership", "status"))
    earlier = {each: latest.get(each.pk, StudentStatus.ENROLLED) for each in students}
    changed = [each for each in students if status_of(each) != earlier[each]]
    facts = {"day": day or institution.today(), "note": note, "actor": person_of(actor)}
    StatusChange.objects.bulk_create(StatusChange(membership=each, status=status_of(each), **facts) for each in changed)
    years = years_of(institution, [each.user_id for each in changed])
    for membership in changed:
        if theirs := years.get(membership.user_id):
            follow_in_years(theirs, status_of(membership), earlier[membership])


def follow_in_years(years: Sequence[WardEnrollment], status: str, earlier: str) -> None:
    """Write a status to the governing enrolment, and to later ones, so that the new year does not undo it.

    Graduating leaves a later year open, since the child may be going on to it.
    """
    governing, status = years[0], as_a_ward(status)
    _write(governing, status)
    is_leaving = status in (StudentStatus.WITHDRAWN, StudentStatus.TRANSFERRED)
    for later in (each for each in years if each.academic_year > governing.academic_year):
        if meaning(later) == as_a_ward(earlier) or (is_leaving and meaning(later) not in LEFT):
            _write(later, StudentStatus.ENROLLED if status == StudentStatus.GRADUATED else status)
    if not any(each.status in ATTENDING for each in years if each.academic_year >= governing.academic_year):
        credentials.drop(governing.student)


def follow_membership(institution: Institution, members: Sequence[Membership]) -> None:
    """A roster record is claimed, and a guardian's link shown, while its person is a member."""
    records = institution.student_records
    gone = {each.user_id: each for each in members if each.ended_at}
    here = {each.pk: each.user_id for each in members if not each.ended_at}
    for pk, user_id in records.filter(claimed_by__in=gone).values_list("pk", "claimed_by"):
        records.filter(pk=pk).update(claimed_by=None, former_member=gone[user_id])
    for pk, member in records.filter(former_member__in=here).values_list("pk", "former_member"):
        records.filter(pk=pk, claimed_by=None).update(claimed_by=here[member])
        records.filter(pk=pk).update(former_member=None)
    students = [each.user_id for each in members if each.role == MemberRole.STUDENT and not each.ended_at]
    institution.guardianships.filter(ward__in=students).exclude(deleted_at=None).update(deleted_at=None)


def take_admission_numbers(institution: Institution, users: Collection[User]) -> None:
    """A student who has no admission number gets their roster record's id, unless it is another student's."""
    records = institution.student_records.filter(claimed_by__in=users)
    free = records.exclude(key__in=institution.memberships.values("admission_key"))
    ids = dict(free.values_list("claimed_by", "enrollment_id"))
    students = list(institution.memberships.students().filter(user__in=ids, admission_key=""))
    for membership in students:
        membership.admission_number = ids[membership.user_id]
        membership.normalize()
    Membership.objects.bulk_create(
        students, update_conflicts=True, unique_fields=["id"], update_fields=["admission_number", "admission_key"]
    )


def _write(enrollment: WardEnrollment, status: StudentStatus) -> None:
    if meaning(enrollment) == status:
        return
    has_no_sign_in = status == StudentStatus.ENROLLED and not credentials.is_set_up(enrollment.student)
    enrollment.status = WardStatus.PENDING if has_no_sign_in else _WARD_STATUSES[status]
    enrollment.save(update_fields=["status"])

"""What happens to a ward after enrolment. Enrolling itself, of one child or of many, is `imports.wards`."""

from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.db.models import F, OuterRef, Q, Subquery
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.authentication import sign_ins
from accounts.credentials import passwords
from accounts.models import User
from accounts.permissions import Actor, admit
from accounts.registration import save_identity
from accounts.signals import credentials_dropped
from core import audit
from core.actors import SYSTEM
from core.errors import Conflict, Invalid
from core.locks import lock, lock_query
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from institutions.errors import WardNotFound
from institutions.members import memberships
from institutions.models import (
    Duty,
    Guardianship,
    Institution,
    MemberRole,
    Membership,
    StudentStatus,
    WardEnrollment,
    WardStatus,
)
from institutions.models.memberships import IN_SCHOOL, LEFT
from institutions.models.wards import ATTENDING
from institutions.permissions import require_control, require_duty, with_other_rights
from institutions.students import agreement, credentials, status, ward_mail

EDITABLE = ["status", "grade_level"]
WARDS_AT_A_TIME = 200


@transaction.atomic
def update_enrollment(enrollment: WardEnrollment, values: dict[str, Any], *, actor: User) -> WardEnrollment:
    _lock(enrollment, actor)
    if before := assign(enrollment, values, EDITABLE):
        validate(enrollment)
        enrollment.save()
        if "status" in before:
            description = f"The enrolment of {enrollment} became {enrollment.status}"
            _record(AuditAction.WARD_STATUS_CHANGED, description, enrollment, actor, before=before)
            _pass_to_membership(enrollment, actor)
        else:
            _record(
                AuditAction.WARD_UPDATED, f"The grade of {enrollment} was changed", enrollment, actor, before=before
            )
    return enrollment


@transaction.atomic
def delete_enrollment(enrollment: WardEnrollment, *, actor: User) -> None:
    """Hide an enrolment. With their last one the child leaves the institution, and keeps account and progress."""
    _lock(enrollment, actor)
    enrollment.deleted_at = timezone.now()
    enrollment.save()
    _record(
        AuditAction.WARD_DELETED,
        f"The enrolment of {enrollment} was deleted",
        enrollment,
        actor,
        severity=Severity.WARNING,
    )
    institution, student = enrollment.institution, enrollment.student
    membership = institution.memberships.students().filter(user=student).first()
    if not (years := agreement.years_of(institution, [student.pk]).get(student.pk)):
        credentials.drop(student)
        if membership:
            memberships.remove_member(membership, actor=actor)
        institution.guardianships.filter(ward=student).update(deleted_at=enrollment.deleted_at)
    elif membership and membership.status in IN_SCHOOL:
        align_access(institution, [student.pk], actor=actor)
    elif membership:
        # The year that governs now may say otherwise, but deleting an enrolment brings nobody back.
        agreement.follow_in_years(years, membership.status, StudentStatus.ENROLLED)


@transaction.atomic
def resend_credentials(enrollment: WardEnrollment, *, actor: User) -> None:
    _lock(enrollment, actor)
    if enrollment.status not in ATTENDING:
        raise Conflict(_("Only a pending or active ward can be sent credentials."))
    _send_credentials(enrollment.guardianship, enrollment, actor)


@transaction.atomic
def send_credentials(link: Guardianship, *, actor: User) -> None:
    """Send this guardian new credentials for the child. It is also how a child with no address gets a new password."""
    require_duty(actor, link.institution, Duty.STUDENTS)
    student = lock(link.ward)
    if not link.institution.memberships.having_status(*IN_SCHOOL).filter(user=student).exists():
        raise Conflict(_("Only a student who is enrolled or on leave can be sent sign-in details."))
    _send_credentials(link, student, actor)


@transaction.atomic
def replace_credentials(user: User, code_digest: str, username: str, password: str) -> None:
    """Swap temporary credentials for the ward's own. The caller has checked the temporary password."""
    admit(lock(user))
    if credentials.find(code_digest).user != user:
        raise credentials.BadTemporaryCredentials
    if not username.strip():
        raise Invalid(_("Choose a username."), "username")
    user.username = username
    user.normalize()
    validate(user, ["username"])
    save_identity(user)
    passwords.set_password(user, password, actor=user)
    finish_setting_up(user)


@receiver(credentials_dropped)
@transaction.atomic
def finish_setting_up(user: User, **_kwargs: Any) -> None:
    """Activate a ward's pending enrolment, once they have replaced the temporary credentials or verified an address."""
    lock_query(User.objects.filter(pk=user.pk))
    credentials.drop(user)
    for enrollment in user.ward_enrollments.existing().filter(status=WardStatus.PENDING).select_related("institution"):
        # An admin may be withdrawing the child at this moment.
        if WardEnrollment.objects.filter(pk=enrollment.pk, status=WardStatus.PENDING).update(status=WardStatus.ACTIVE):
            before, after = {"status": WardStatus.PENDING}, {"status": WardStatus.ACTIVE}
            _record(
                AuditAction.WARD_STATUS_CHANGED,
                f"{user} set up their account",
                enrollment,
                user,
                before=before,
                after=after,
            )
            enrollment.status = WardStatus.ACTIVE
            if user.is_active:
                _pass_to_membership(enrollment, SYSTEM)


@transaction.atomic
def align_access(institution: Institution, user_ids: Collection[int], *, actor: Actor = SYSTEM) -> None:
    """Give each of these wards the status of the year that governs, once another year has come to govern."""
    lock_query(User.objects.filter(pk__in=user_ids))
    years = agreement.years_of(institution, user_ids)
    members = institution.memberships.filter(user__in=years, user__deleted_at=None).select_related("user")
    for membership in members:
        theirs, held = years[membership.user_id], agreement.status_of(membership)
        if theirs[0].status == WardStatus.PENDING and held not in LEFT and _may_be_pending(membership):
            continue
        wanted = StudentStatus.ENROLLED if theirs[0].status in ATTENDING else agreement.meaning(theirs[0])
        if wanted in IN_SCHOOL and not membership.user.is_active:
            # Only a person lifts the suspension of an account.
            wanted = StudentStatus.SUSPENDED
            agreement.follow_in_years(theirs, wanted, StudentStatus.ENROLLED)
        if wanted != agreement.as_a_ward(held):
            _give_status(membership, wanted, actor)


def start_year(institution: Institution) -> None:
    """Put the current academic year's enrolments into effect. It is safe to repeat."""
    rows: Any = institution.ward_enrollments.existing()
    governing = rows.filter(student=OuterRef("user")).governing_first(institution)
    members: Any = institution.memberships.students().with_status()
    states = members.annotate(enrolled=Subquery(governing.values("status")[:1])).exclude(enrolled=None)
    in_step = Q(student_status=F("enrolled")) | Q(student_status__in=IN_SCHOOL, enrolled__in=ATTENDING)
    in_step |= Q(student_status=StudentStatus.SUSPENDED, enrolled=WardStatus.INACTIVE)
    user_ids = list(states.exclude(in_step).values_list("user", flat=True))
    for start in range(0, len(user_ids), WARDS_AT_A_TIME):
        align_access(institution, user_ids[start : start + WARDS_AT_A_TIME])


def _may_be_pending(membership: Membership) -> bool:
    """As `agreement.meaning`, but a child may also have gained a sign-in without replacing their credentials."""
    user = membership.user
    return membership.status in IN_SCHOOL or (credentials.is_set_up(user) and user.is_active)


def _pass_to_membership(enrollment: WardEnrollment, actor: Actor) -> None:
    institution, student = enrollment.institution, enrollment.student_id
    years = agreement.years_of(institution, [student])[student]
    membership = institution.memberships.filter(user=student).first()
    if membership and years[0] == enrollment:
        wanted = agreement.meaning(years[0])
        if wanted != agreement.as_a_ward(agreement.status_of(membership)):
            _give_status(membership, wanted, actor)
    if not any(each.status in ATTENDING for each in years):
        credentials.drop(enrollment.student)


def _give_status(membership: Membership, wanted: StudentStatus, actor: Actor) -> None:
    """A former ward who is now on the staff stays so. One who was, and has left, comes back as a student."""
    if membership.role == MemberRole.STUDENT:
        status.set_status(membership, wanted, actor=actor)
    elif membership.ended_at and wanted not in LEFT:
        values: dict[str, Any] = {"owns_account": True, "is_active": wanted in IN_SCHOOL}
        memberships.add_members(membership.institution, [membership.user], MemberRole.STUDENT, actor=actor, **values)


def _send_credentials(link: Guardianship, target: WardEnrollment | User, actor: User) -> None:
    student, institution = link.ward, link.institution
    is_owned = institution.memberships.filter(user=student, owns_account=True).exists()
    if credentials.is_set_up(student) or not is_owned or with_other_rights([student.pk]):
        require_control(actor, student)
    if not (link.guardian.email or link.number) or link.guardian.deleted_at:
        raise Invalid(_("The guardian has no email address or phone number. Give them one first."))
    secret = credentials.issue([student.pk])[student.pk]
    sign_ins.end(student.sign_ins.filter(temporary=True))
    letter = ward_mail.Letter(link.guardian.email or "", link.name, student.name, secret, link.guardian_id, student.pk)
    ward_mail.send(institution, [letter], urgent=True, sender=actor)
    audit.record(
        AuditAction.WARD_CREDENTIALS_SENT,
        f"New temporary credentials for {student} were sent to {link}",
        actor=actor,
        target=target,
        institution=institution,
        severity=Severity.WARNING,
    )


def _lock(enrollment: WardEnrollment, actor: User) -> None:
    require_duty(actor, enrollment.institution, Duty.STUDENTS)
    lock(enrollment.student)
    if lock(enrollment).deleted_at:
        raise WardNotFound


def _record(action: AuditAction, description: str, enrollment: WardEnrollment, actor: User, **details: Any) -> None:
    audit.record(action, description, actor=actor, target=enrollment, institution=enrollment.institution, **details)

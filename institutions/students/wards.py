"""What happens to a ward after enrolment. Enrolling itself, of one child or of many, is `imports.wards`."""

from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.authentication import sign_ins
from accounts.credentials import passwords
from accounts.models import User
from accounts.permissions import admit
from accounts.registration import save_identity
from accounts.signals import credentials_dropped
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from institutions.errors import WardNotFound
from institutions.members import memberships
from institutions.models import Institution, MemberRole, Membership, WardEnrollment, WardStatus
from institutions.models.wards import ATTENDING
from institutions.permissions import require_admin, require_control
from institutions.signals import members_changed
from institutions.students import credentials, ward_mail

EDITABLE = ["status", "grade_level"]


@transaction.atomic
def update_enrollment(enrollment: WardEnrollment, values: dict[str, Any], *, actor: User) -> WardEnrollment:
    _lock(enrollment, actor)
    if before := assign(enrollment, values, EDITABLE):
        validate(enrollment)
        enrollment.save()
        action = AuditAction.WARD_STATUS_CHANGED if "status" in before else AuditAction.WARD_UPDATED
        _record(action, f"The enrolment of {enrollment} was changed", enrollment, actor, before=before)
        if "status" in before:
            _after_change(enrollment)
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
    _after_change(enrollment)
    if not _enrollments_beside(enrollment).exists():
        for membership in enrollment.institution.memberships.filter(user=enrollment.student, role=MemberRole.STUDENT):
            memberships.remove_member(membership, actor=actor)


@transaction.atomic
def resend_credentials(enrollment: WardEnrollment, *, actor: User) -> None:
    """Send the guardian new credentials. This is also how a child with no address replaces a forgotten password."""
    _lock(enrollment, actor)
    student, link = enrollment.student, enrollment.guardianship
    if enrollment.status not in ATTENDING:
        raise Conflict(_("Only a pending or active ward can be sent credentials."))
    if credentials.is_set_up(student):
        require_control(actor, student)
    if not (link.guardian.email or link.number) or link.guardian.deleted_at:
        raise Invalid(_("The guardian has no email address or phone number. Give them one first."))
    secret = credentials.issue([student.pk])[student.pk]
    sign_ins.end(student.sign_ins.filter(temporary=True))
    letter = ward_mail.Letter(link.guardian.email or "", link.name, student.name, secret, link.guardian_id, student.pk)
    ward_mail.send(enrollment.institution, [letter], urgent=True, sender=actor)
    description = f"New temporary credentials for {student} were sent to {link}"
    _record(AuditAction.WARD_CREDENTIALS_SENT, description, enrollment, actor, severity=Severity.WARNING)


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
def finish_setting_up(user: User, **_kwargs: Any) -> None:
    """Activate a ward's pending enrolment, once they have replaced the temporary credentials or verified an address."""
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
            align_access(enrollment.institution, [user.pk])


def align_access(institution: Institution, user_ids: Collection[int]) -> None:
    """Make each ward's membership active if their latest non-pending enrolment is active, and inactive otherwise."""
    settled = institution.ward_enrollments.existing().filter(student__in=user_ids).exclude(status=WardStatus.PENDING)
    latest = dict(settled.order_by("academic_year").values_list("student", "status"))
    active = [user for user, status in latest.items() if status == WardStatus.ACTIVE]
    members = institution.memberships.filter(user__in=user_ids, role=MemberRole.STUDENT)
    members.filter(user__in=active).update(is_active=True)
    members.exclude(user__in=active).update(is_active=False)
    members_changed.send(Membership, institution=institution, user_ids=list(user_ids))


def _lock(enrollment: WardEnrollment, actor: User) -> None:
    require_admin(actor, enrollment.institution)
    lock(enrollment.student)
    if lock(enrollment).deleted_at:
        raise WardNotFound


def _enrollments_beside(enrollment: WardEnrollment) -> Any:
    return enrollment.institution.ward_enrollments.existing().filter(student=enrollment.student_id)


def _after_change(enrollment: WardEnrollment) -> None:
    align_access(enrollment.institution, [enrollment.student_id])
    if not _enrollments_beside(enrollment).filter(status__in=ATTENDING).exists():
        credentials.drop(enrollment.student)


def _record(action: AuditAction, description: str, enrollment: WardEnrollment, actor: User, **details: Any) -> None:
    audit.record(action, description, actor=actor, target=enrollment, institution=enrollment.institution, **details)

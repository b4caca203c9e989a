"""Awarding, correcting and revoking certificates. Completing a course earns one, and only revoking takes it away."""

import contextlib
from typing import Any

from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import Exists, F, Max, OuterRef, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.actors import SYSTEM
from core.errors import Conflict, Invalid
from core.jobs import job, report_progress
from core.locks import lock
from core.lookups import assign, fetch, validate
from core.models import AuditAction, Job, Severity
from core.text import one_line
from courses import notices
from courses.errors import CertificateNotFound, CertificateRevoked
from courses.models import Certificate, Course, Enrollment
from courses.models.certificates import normal_code
from courses.permissions import require_certificate_manager
from institutions.models.memberships import unaccepted
from institutions.students.telling import with_guardians
from notifications.sending import notify

#: Rendering a certificate's PDF takes a good part of a second.
DOWNLOAD_RATE = "10/m"
CHANGES = {
    "revoked": AuditAction.CERTIFICATE_REVOKED,
    "reinstated": AuditAction.CERTIFICATE_REINSTATED,
    "corrected": AuditAction.CERTIFICATE_CORRECTED,
}


def find_certificate(code: str, among: QuerySet[Certificate] | None = None) -> Certificate:
    return fetch(Certificate.objects if among is None else among, CertificateNotFound, code=normal_code(code))


def certificate_download(certificate: Certificate) -> HttpResponse:
    # Loaded on first use: the PDF library takes 20 MB in each process.
    from courses.certificates.pdf import draw

    if not certificate.is_valid:
        raise CertificateRevoked
    return draw(certificate)


def award_if_complete(user: User, course: Course) -> None:
    """Call it after a completion is written, so that the last of several parallel completions sees them all."""
    if not course.gives_certificate:
        return
    # Most completions are not the last, and building the full query would cost more than the write did.
    totals = user.progress.filter(course=course).totals_by("course__lesson_count")
    if any(completed >= lesson_count for lesson_count, completed, _last in totals):
        for enrollment in _owed(user=user, course=course):
            _issue(enrollment)


def certificates_of(user: User) -> QuerySet[Certificate]:
    """A person's certificates, after issuing any that they are owed, such as by enrolling after the last lesson."""
    for enrollment in _owed(user=user):
        _issue(enrollment)
    return user.certificates.all()


def award_later(course: Course) -> None:
    """For an edit that may leave students with nothing unfinished, such as deleting a lesson."""
    if course.gives_certificate and course.is_published and course.progress.exists():
        award_all.enqueue(f"Certificates for {course}", {"course": str(course.pk)})


@job("certificates")
def award_all(job: Job) -> None:
    owed = list(_owed(course=job.payload["course"]))
    for done, enrollment in enumerate(owed, 1):
        _issue(enrollment)
        report_progress(job, done, len(owed))


@transaction.atomic
def revoke(certificate: Certificate, reason: str, *, actor: User) -> None:
    """The holder is told the reason. The public page says only that it was revoked, and when."""
    if not _locked(certificate, actor).is_valid:
        raise Conflict(_("This certificate has already been revoked."))
    if not reason.strip():
        raise Invalid(_("Say why it is revoked."), "revoke_reason")
    _change(certificate, {"revoked_at": timezone.now(), "revoke_reason": reason.strip()}, "revoked", actor)
    _tell(certificate, "revoked", actor)


@transaction.atomic
def reinstate(certificate: Certificate, *, actor: User) -> None:
    if _locked(certificate, actor).is_valid:
        raise Conflict(_("This certificate has not been revoked."))
    _change(certificate, {"revoked_at": None, "revoke_reason": ""}, "reinstated", actor)
    _tell(certificate, "reinstated", actor)


@transaction.atomic
def correct_name(certificate: Certificate, name: str, *, actor: User) -> None:
    """The holder may not do this: they could print one certificate under many names."""
    _change(_locked(certificate, actor), {"name": one_line(name)}, "corrected", actor)


def _owed(**scope: Any) -> QuerySet[Enrollment]:
    """Enrolments whose student has completed every lesson and has no certificate.

    Institutions' enrolments come first.
    """
    same = {"user": OuterRef("user"), "course": OuterRef("course")}
    return (
        Enrollment.objects.kept()
        .filter(**scope, course__gives_certificate=True, course__is_published=True, course__lesson_count__gt=0)
        .filter(~Exists(Certificate.objects.filter(**same)), user__deleted_at=None)
        .with_progress()
        .filter(lessons_completed__gte=F("course__lesson_count"))
        .annotate(is_unaccepted=unaccepted())
        .select_related("user", "institution", "course__instructor")
        .order_by(F("institution").asc(nulls_last=True))
    )


def _issue(enrollment: Any) -> None:
    user, course = enrollment.user, enrollment.course
    # An institution's admins read its certificates, and so the name on them.
    institution = None if enrollment.is_unaccepted else enrollment.institution
    finished_at = user.progress.filter(course=course).aggregate(last=Max("completed_at"))["last"]
    # A parallel completion, or another of this student's enrolments, may get there first.
    with contextlib.suppress(IntegrityError), transaction.atomic():
        certificate = Certificate.objects.create(
            user=user,
            course=course,
            institution=institution,
            name=one_line(user.name),
            course_title=course.title,
            issuer=institution.name if institution else settings.SITE_NAME,
            teacher_name=course.instructor.name if course.instructor else "",
            lesson_count=course.lesson_count,
            completed_on=timezone.localdate(finished_at, institution.zone if institution else None),
        )
        description = f"{user} earned a certificate for {course}"
        audit.record(
            AuditAction.CERTIFICATE_ISSUED, description, actor=SYSTEM, target=certificate, institution=institution
        )
        _tell(certificate, "issued")


def _locked(certificate: Certificate, actor: User) -> Certificate:
    require_certificate_manager(actor, certificate)
    return lock(certificate)


def _change(certificate: Certificate, values: dict[str, Any], verb: str, actor: User) -> None:
    if before := assign(certificate, values, values):
        validate(certificate)
        certificate.save(update_fields=before)
        audit.record(
            CHANGES[verb],
            f"The certificate of {certificate} was {verb}",
            actor=actor,
            target=certificate,
            institution=certificate.institution,
            severity=Severity.WARNING,
            before=before,
        )


def _tell(certificate: Certificate, what: str, actor: User | None = None) -> None:
    values = {"what": what, "course": certificate.course_title, "code": certificate.code}
    values |= {"reason": certificate.revoke_reason, "page": certificate.get_absolute_url()}
    people = with_guardians(certificate.user, certificate.institution_id)
    notify(notices.certificate, people, values, institution_id=certificate.institution_id, sender=actor)

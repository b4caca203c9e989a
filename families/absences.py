"""One mail to each guardian for each absence, delayed so that a teacher can correct a mistake first."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core.jobs import job
from core.locks import lock_query
from core.mail import Mail, queue_mail, site_link
from core.models import Job
from families import records, subscriptions
from families.models import AbsenceNotice, Topic
from institutions.models import Batch, Guardianship
from scheduling.models import Attendance, AttendanceStatus, ClassSession
from scheduling.signals import marked_absent
from scheduling.templatetags.class_tags import hours

DELAY = timedelta(minutes=30)
#: Older absences are not mailed, so that typing in old registers floods nobody's mailbox.
NEWS_FOR = timedelta(days=14)


@receiver(marked_absent)
def tell_later(session: ClassSession, marks: Sequence[Attendance], **_kwargs: Any) -> None:
    if session.day < session.batch.institution.today() - NEWS_FOR:
        return
    guarded = Guardianship.objects.filter(ward__in=[record.student_id for record in marks])
    wards = set(guarded.values_list("ward", flat=True))
    if ids := [str(record.pk) for record in marks if record.student_id in wards]:
        # A register opens at the start of its day, and nobody is absent before the class begins.
        run_at = max(timezone.now(), session.starts_at) + DELAY
        tell.enqueue(f"Absences from {session}", {"batch": str(session.batch_id), "marks": ids}, run_at=run_at)


@job("absences")
@transaction.atomic
def tell(job: Job) -> None:
    # Changes to attendance lock the batch too, so no record can change while this runs.
    if not (batches := lock_query(Batch.objects.filter(pk=job.payload["batch"]))):
        return
    # A record that was changed within DELAY has a later job of its own.
    settled = Attendance.objects.filter(
        pk__in=job.payload["marks"], status=AttendanceStatus.ABSENT, updated_at__lte=timezone.now() - DELAY
    )
    told = AbsenceNotice.objects.values("mark")
    untold = {record.student_id: record for record in settled.exclude(pk__in=told).in_full()}
    AbsenceNotice.objects.bulk_create(AbsenceNotice(mark=record) for record in untold.values())
    links = subscriptions.subscribed(Topic.ABSENCES).filter(ward__in=untold, institution=batches[0].institution_id)
    queue_mail(*(_mail(link, untold[link.ward_id]) for link in records.in_full(links) if records.is_attending(link)))


def _mail(link: Guardianship, record: Attendance) -> Mail:
    session, institution = record.session, link.institution
    names = {"student": link.ward.name, "institution": institution.name, "day": date_format(session.day, "l j F")}
    facts = [
        (_("Class"), session.batch.name),
        (_("Day"), date_format(session.day, "l j F Y")),
        (_("Time"), hours(session)),
        (_("Contact"), ", ".join(filter(None, [institution.phone, institution.email]))),
    ]
    page = site_link(reverse("family_attendance", args=[link.ward.uuid]), month=f"{session.day:%Y-%m}")
    return Mail(
        to=str(link.guardian.email),
        subject=_("%(student)s was absent on %(day)s") % names,
        paragraphs=[
            _("Hello %(name)s,") % {"name": link.name},
            _("%(student)s was marked absent from a class. If that is a surprise, please contact %(institution)s.")
            % names,
        ],
        facts=[(label, value) for label, value in facts if value],
        button=(_("See attendance"), page),
        unsubscribe=(_("Stop mail about absences"), subscriptions.unsubscribe_link(link.guardian, Topic.ABSENCES)),
    )

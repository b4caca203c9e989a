"""Each guardian is told of each absence once, after a delay so that a teacher can correct a mistake first."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, cast

from django.db import transaction
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts.models import User
from core.jobs import job
from core.locks import lock_query
from core.models import Job
from families import subscriptions
from families.models import AbsenceNotice
from families.models import Topic as MailTopic
from institutions.models import Batch, Guardianship, Institution, StudentStatus
from institutions.students.telling import guardian_links
from notifications.kinds import Wording, kind
from notifications.models import Notification, Topic
from notifications.sending import To, notify
from scheduling.models import Attendance, AttendanceStatus, ClassSession
from scheduling.signals import marked_absent
from scheduling.templatetags.class_tags import hours

DELAY = timedelta(minutes=30)
#: Older absences are not told, so that typing in old registers floods nobody.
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
    institution = batches[0].institution
    on_leave = institution.memberships.having_status(StudentStatus.ON_LEAVE).values("user")
    theirs = guardian_links([record.student for record in untold.values()], institution.pk)
    links = list(theirs.exclude(ward__in=on_leave).select_related("guardian"))
    for record in untold.values():
        session = record.session
        notify(
            absence,
            [
                To(link.guardian, record.student, {"name": link.name})
                for link in links
                if link.ward_id == record.student_id
            ],
            {"mark": record.pk, "batch": session.batch.name, "day": session.day, "hours": hours(session)},
            event=str(record.pk),
            institution_id=institution.pk,
            sender=record.marked_by,
        )


@kind("absence", Topic.ABSENCES)
def absence(notification: Notification) -> Wording:
    values, day = notification.values, date.fromisoformat(notification.values["day"])
    institution, student = cast(Institution, notification.institution), cast(User, notification.about)
    names = {"student": student.name, "institution": institution.name, "day": date_format(day, "l j F")}
    news = _("%(student)s was marked absent from a class. If that is a surprise, please contact %(institution)s.")
    page = reverse("family_attendance", args=[student.uuid], query={"month": f"{day:%Y-%m}"})
    stop = subscriptions.unsubscribe_link(notification.recipient, MailTopic.ABSENCES)
    wording = Wording(
        _("%(student)s was absent on %(day)s") % names,
        (_("See attendance"), page),
        f"{values['batch']}, {values['hours']}.",
        paragraphs=[_("Hello %(name)s,") % values, news % names],
        facts=[
            (_("Class"), values["batch"]),
            (_("Day"), date_format(day, "l j F Y")),
            (_("Time"), values["hours"]),
            (_("Contact"), ", ".join(filter(None, [institution.phone, institution.email]))),
        ],
        unsubscribe=(_("Stop mail about absences"), stop),
    )
    # It may wait all night for quiet hours to end, and be corrected meanwhile.
    still_absent = Attendance.objects.filter(pk=values["mark"], status=AttendanceStatus.ABSENT)
    return replace(wording, in_full=lambda: wording if still_absent.exists() else None)

"""The weekly summary: one mail from each institution, with a part for each of a guardian's wards."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from uuid import UUID

from django.db import transaction
from django.template.defaultfilters import floatformat
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.grades import Grade
from assessments.models import Attempt
from core.jobs import job
from core.models import Job
from core.sorting import alphabetical
from core.templatetags.lectern import money
from courses.models.progress import lessons_completed
from families import records, subscriptions
from families.models import SummarisedWeek
from families.models import Topic as MailTopic
from institutions.models import Guardianship, Institution
from notifications.kinds import Wording, kind
from notifications.models import Notification, Topic
from notifications.sending import To, notify
from scheduling.models import AttendanceStatus
from scheduling.periods import Period

#: After the week ends, by the institution's clock: Monday at seven.
SENT_AFTER = timedelta(hours=7)
MOST_ANNOUNCEMENTS = 5

Facts = Iterator[tuple[str, str]]


def queue_summaries() -> None:
    """Safe to repeat at any time. If nothing ran on Monday, the summary goes later that week."""
    for institution in Institution.objects.filter(is_active=True, pk__in=Guardianship.objects.values("institution")):
        clock = timezone.localtime(timezone=institution.zone)
        _queue(institution, Period.week_of((clock - SENT_AFTER - timedelta(weeks=1)).date()))


@transaction.atomic
def _queue(institution: Institution, week: Period) -> None:
    if not SummarisedWeek.objects.get_or_create(institution=institution, monday=week.first)[1]:
        return
    _start, end = _span(week, institution)
    links = Guardianship.objects.reachable().filter(institution=institution, created_at__lt=end)
    shared = {"institution": str(institution.pk), "monday": week.first.isoformat()}
    send.enqueue_many(
        (f"Weekly summary from {institution}", {**shared, "guardian": guardian})
        for guardian in links.order_by().values_list("guardian", flat=True).distinct()
    )


@job("summary", max_attempts=16)
def send(job: Job) -> None:
    week, institution_id = Period.week_of(date.fromisoformat(job.payload["monday"])), job.payload["institution"]
    links = _links(job.payload["guardian"], institution_id)
    if any(next(_facts(link, week), None) for link in links):
        link = links[0]
        to, event = To(link.guardian, link.ward, {"name": link.name}), f"{institution_id}:{week.first}"
        notify(summary, [to], {"monday": week.first}, event=event, institution_id=link.institution_id)


@kind("summary", Topic.SUMMARY)
def summary(notification: Notification) -> Wording:
    week = Period.week_of(date.fromisoformat(notification.values["monday"]))
    days = {"first": date_format(week.first, "l j F"), "last": date_format(week.last, "l j F")}
    opening = _("This is how the week from %(first)s to %(last)s went.") % days
    brief = Wording(
        _("Last week at %(institution)s") % {"institution": notification.institution},
        (_("Open my family page"), reverse("family")),
        _("%(first)s to %(last)s") % days,
        paragraphs=[_("Hello %(name)s,") % notification.values, opening],
        unsubscribe=(
            _("Stop the weekly summary"),
            subscriptions.unsubscribe_link(notification.recipient, MailTopic.SUMMARY),
        ),
    )

    def in_full() -> Wording | None:
        links = _links(notification.recipient_id, notification.institution_id)
        parts = [(link.ward.name, facts) for link in links if (facts := list(_facts(link, week)))]
        lines = " ".join(f"{name}: {'; '.join(f'{label} {value}' for label, value in facts)}." for name, facts in parts)
        return replace(brief, sections=parts, summary=lines) if parts else None

    return replace(brief, in_full=in_full)


def _links(guardian_id: int, institution_id: UUID | None) -> list[Guardianship]:
    links = Guardianship.objects.reachable().filter(guardian=guardian_id, institution=institution_id)
    return list(filter(records.is_attending, records.in_full(links)))


def _facts(link: Guardianship, week: Period) -> Facts:
    span = _span(week, link.institution)
    yield from _classes(link, week)
    yield from _coursework(link, *span)
    news = records.announcements(link).filter(created_at__gte=span[0], created_at__lt=span[1])
    for announcement in news[:MOST_ANNOUNCEMENTS]:
        yield _("Announcement"), announcement.title
    for due in records.dues(link).unpaid().filter(is_under_review=False).order_by("due_on", alphabetical("title")):
        text = _("%(title)s: %(amount)s, due %(day)s")
        facts = {"title": due.title, "amount": money(due.amount, due.currency), "day": date_format(due.due_on, "j M Y")}
        yield _("Fee overdue") if due.is_overdue else _("Fee to pay"), text % facts


def _classes(link: Guardianship, week: Period) -> Facts:
    attendance = list(records.attendance(link).between(week.first, week.last).in_full().reverse())
    missed = [record.session for record in attendance if record.status == AttendanceStatus.ABSENT]
    if attendance:
        attended = ngettext("%(present)d of %(held)d class", "%(present)d of %(held)d classes", len(attendance))
        yield _("Attended"), attended % {"present": len(attendance) - len(missed), "held": len(attendance)}
    for session in missed:
        yield _("Missed"), f"{session.batch.name}, {date_format(session.day, 'D j M')}"


def _coursework(link: Guardianship, start: datetime, end: datetime) -> Facts:
    finished = link.ward.progress.filter(completed_at__gte=start, completed_at__lt=end)
    lessons = dict(finished.values_list("course").annotate(count=lessons_completed()))
    for study, report in records.coursework(link):
        if count := lessons.get(study.course.pk):
            text = ngettext(
                "%(course)s: %(count)d lesson completed, now at %(percent)d%%",
                "%(course)s: %(count)d lessons completed, now at %(percent)d%%",
                count,
            )
            yield _("Progress"), text % {"course": study.course, "count": count, "percent": study.progress.percent}
        for grade in report.grades if report else []:
            if grade.percent is not None and _was_marked(grade, start, end):
                yield _("Grade"), f"{grade.work.title}: {floatformat(grade.percent)}% ({grade.label})"


def _was_marked(grade: Grade, start: datetime, end: datetime) -> bool:
    moments = (each.finished_at if isinstance(each, Attempt) else each.marked_at for each in grade.tries)
    return any(moment and start <= moment < end for moment in moments)


def _span(week: Period, institution: Institution) -> tuple[datetime, datetime]:
    zone = institution.zone
    return datetime.combine(week.first, time.min, zone), datetime.combine(week.after, time.min, zone)

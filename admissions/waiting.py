"""The seats that applicants can have, and prompting the office when there is one for someone who waits."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext as _

from admissions import notices
from admissions.models import Application, Stage
from core.jobs import job
from core.locks import lock_query
from core.lookups import count_of
from core.models import Job
from institutions.models import Batch, Institution, Seat
from institutions.signals import batch_updated, members_changed


def with_demand(batches: QuerySet[Batch]) -> QuerySet[Any]:
    """Adds `seats_taken`, and how many applicants are `offered` a seat and `waiting` for one."""
    rows: Any = batches
    return rows.with_seats_taken().annotate(
        offered=count_of(Application.objects.filter(status=Stage.OFFER), "batch"),
        waiting=count_of(Application.objects.filter(status=Stage.WAITING), "batch"),
    )


def unpromised(batch: Any) -> int | None:
    """The seats that are neither taken nor offered, of a batch `with_demand`. None for no limit."""
    return None if batch.capacity is None else max(batch.capacity - batch.seats_taken - batch.offered, 0)


def free_to_newcomers(batch: Any) -> int | None:
    """Those who wait come first."""
    left = unpromised(batch)
    return None if left is None else max(left - batch.waiting, 0)


def describe(batch: Any) -> str:
    """A batch `with_demand`, as the office chooses it."""
    facts = []
    if batch.capacity is not None:
        free = batch.capacity - batch.seats_taken
        facts.append(_("%(count)d free") % {"count": free} if free > 0 else _("full"))
    if batch.offered:
        facts.append(_("%(count)d offered") % {"count": batch.offered})
    if batch.waiting:
        facts.append(_("%(count)d waiting") % {"count": batch.waiting})
    return f"{batch} ({', '.join(facts)})" if facts else str(batch)


def next_in_line(batches: QuerySet[Batch]) -> list[Application]:
    """From the top of each waiting list, as many as there are seats for."""
    rows: Any = with_demand(batches.filter(is_active=True, deleted_at=None))
    return [
        application
        for batch in rows.filter(waiting__gt=0)
        for application in batch.applications.waiting()[: unpromised(batch)]
    ]


def place_of(application: Application) -> int:
    """On its batch's waiting list, from 1."""
    ahead = Application.objects.waiting().filter(
        batch=application.batch_id, waiting_since__lt=application.waiting_since
    )
    return ahead.count() + 1


@receiver(batch_updated)
@receiver(members_changed, sender=Seat)
def seats_changed(institution: Institution, **_kwargs: Any) -> None:
    """By a job, since the sender may hold a batch's lock, and so cannot take the institution's."""
    if institution.applications.waiting().exists():
        prompt_office.enqueue("Look for free seats for the waiting lists", {"institution": institution.pk})


@job("waiting lists")
@transaction.atomic
def prompt_office(job: Job) -> None:
    for institution in lock_query(Institution.objects.filter(pk=job.payload["institution"])):
        notices.tell_of_free_seats(institution, next_in_line(institution.batches.all()))

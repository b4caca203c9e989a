"""The job queue.

A job is a row, written in the transaction that causes it. Celery carries only ids, after commit, and `requeue` sends
again whatever is due or stalled. So a dead broker or a killed worker delays work and never loses it; the price is
that a handler may run twice, and must be safe to repeat.

An urgent job is one that a person is waiting for at this moment. Workers look for those in the database, so their
place in the broker's queue does not matter.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from uuid import UUID

from celery import current_app
from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from core import cache
from core.errors import DomainError, Unavailable
from core.models import Job

log = logging.getLogger(__name__)

IDS_PER_MESSAGE = 50
# A large batch goes out a slice at a time, so that other jobs and timed tasks do not wait behind all of it.
IDS_AT_ONCE = 500
LONGEST_BACK_OFF = timedelta(hours=1)

_is_bulk = ContextVar("is_bulk", default=False)


class LeaseLost(Exception):
    """This worker's lease ran out, and another worker has taken the job."""


@dataclass(frozen=True)
class JobKind:
    name: str
    handler: Callable[[Job], Any]
    max_attempts: int

    def enqueue(
        self, label: str, payload: dict[str, Any], *, run_at: datetime | None = None, urgent: bool = False
    ) -> Job:
        return self.enqueue_many([(label, payload)], run_at=run_at, urgent=urgent)[0]

    def enqueue_many(
        self, work: Iterable[tuple[str, dict[str, Any]]], *, run_at: datetime | None = None, urgent: bool = False
    ) -> list[Job]:
        """Urgent jobs go before all others, so they must be few and short."""
        shared = {"kind": self.name, "run_at": run_at or timezone.now(), "is_urgent": urgent and not _is_bulk.get()}
        jobs = [Job(label=label[:200], payload=payload, **shared) for label, payload in work]
        Job.objects.bulk_create(jobs, batch_size=1000)
        if jobs and run_at is None:
            transaction.on_commit(partial(_announce, [job.pk for job in jobs[:IDS_AT_ONCE]]))
        return jobs

    def run_inline(self, label: str, payload: dict[str, Any]) -> Job:
        """Run here and now, for a caller that needs the result. A failure is raised to it, and not retried."""
        job = Job.objects.create(
            kind=self.name, label=label[:200], payload=payload, status=Job.Status.RUNNING, attempts=1, run_at=_lease()
        )
        job.refresh_from_db()
        try:
            _succeed(job, self.handler(job))
        except Exception as error:
            _fail(job, error, final=True)
            raise
        return job


KINDS: dict[str, JobKind] = {}


def job(name: str, *, max_attempts: int = 10) -> Callable[[Callable[[Job], Any]], JobKind]:
    """Declare a kind of job, in a module that the app's `tasks.py` imports. The name is stored: never change it.

    What the handler returns is kept as the result. A domain error, unless it is `Unavailable`, fails the job for
    good; any other error is retried.
    """

    def register(handler: Callable[[Job], Any]) -> JobKind:
        KINDS[name] = JobKind(name, handler, max_attempts)
        return KINDS[name]

    return register


@contextmanager
def acting_on(count: int) -> Iterator[None]:
    """Around an operation that is repeated for this many people. What is urgent for one is bulk work for several."""
    token = _is_bulk.set(count > 1)
    try:
        yield
    finally:
        _is_bulk.reset(token)


def report_progress(job: Job, done: int, total: int) -> None:
    """Save a job's progress and renew its lease. Inside a transaction, the row lock also keeps other workers out."""
    if not _held(job).update(steps_done=done, steps_total=total, run_at=_lease()):
        raise LeaseLost
    job.steps_done, job.steps_total = done, total


def run(job_id: UUID | str) -> None:
    """Run a job if it is due. The conditional update lets exactly one of several workers claim it."""
    claim = Job.objects.due().filter(pk=job_id)
    if not claim.update(status=Job.Status.RUNNING, attempts=F("attempts") + 1, run_at=_lease()):
        return
    job = Job.objects.get(pk=job_id)
    kind = KINDS.get(job.kind)
    if kind is None or job.attempts > kind.max_attempts:
        reason = "Workers stopped each time they ran this job." if kind else "No such kind of job is installed."
        _fail(job, DomainError(reason), final=True)
        return
    try:
        _succeed(job, kind.handler(job))
    except LeaseLost:
        log.warning("Job %s was taken over by another worker", job.pk)
    except Exception as error:
        log.warning("Job %s (%s) failed: %s", job.pk, job.kind, _describe(error))
        is_refusal = isinstance(error, DomainError) and not isinstance(error, Unavailable)
        _fail(job, error, final=is_refusal or job.attempts >= kind.max_attempts)


def run_next_urgent() -> bool:
    """Run the urgent job that has waited longest, and say whether there was one."""
    job_id = Job.objects.due().filter(is_urgent=True).order_by("run_at").values_list("pk", flat=True).first()
    if job_id:
        run(job_id)
    return job_id is not None


def requeue() -> None:
    _announce(list(Job.objects.due().order_by("-is_urgent", "run_at").values_list("pk", flat=True)[:IDS_AT_ONCE]))


def retry(jobs: QuerySet[Job]) -> int:
    """Give failed and waiting jobs a fresh set of attempts, starting now."""
    unfinished = jobs.filter(status__in=[Job.Status.FAILED, Job.Status.WAITING])
    count = unfinished.update(status=Job.Status.WAITING, attempts=0, run_at=timezone.now(), finished_at=None)
    transaction.on_commit(requeue)
    return count


def prune() -> None:
    Job.objects.filter(finished_at__lt=timezone.now() - timedelta(days=30)).delete()


def _announce(ids: Sequence[UUID]) -> None:
    # The broker is the same Redis. While it hangs, every write that queues a job would wait out its timeout.
    if not (ids and cache.is_reachable()):
        return
    try:
        for start in range(0, len(ids), IDS_PER_MESSAGE):
            batch = [str(pk) for pk in ids[start : start + IDS_PER_MESSAGE]]
            current_app.send_task("core.tasks.run_jobs", [batch], retry=False)
    except Exception as error:
        log.warning("The broker did not take %d job(s); they will be sent again: %s", len(ids), type(error).__name__)


def _lease() -> datetime:
    return timezone.now() + timedelta(seconds=settings.JOB_LEASE_SECONDS)


def _held(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts)


def _finish(job: Job, **values: Any) -> None:
    _held(job).update(**values)
    for name, value in values.items():
        setattr(job, name, value)


def _succeed(job: Job, result: Any) -> None:
    # The payload may hold a link or a password that was waiting to be mailed.
    _finish(job, status=Job.Status.DONE, result=result, payload={}, error="", finished_at=timezone.now())


def _fail(job: Job, error: Exception, *, final: bool) -> None:
    if final:
        _finish(job, status=Job.Status.FAILED, error=_describe(error), finished_at=timezone.now())
    else:
        wait = min(timedelta(seconds=settings.JOB_RETRY_SECONDS) * 2 ** (job.attempts - 1), LONGEST_BACK_OFF)
        _finish(job, status=Job.Status.WAITING, error=_describe(error), run_at=timezone.now() + wait)


def _describe(error: Exception) -> str:
    return error.message if isinstance(error, DomainError) else f"{type(error).__name__}: {error}"[:2000]

from celery import shared_task

from core import exports, idempotency, jobs, mail  # noqa: F401  (mail declares a kind of job)
from core.models import Job


@shared_task
def run_jobs(ids: list[str]) -> None:
    for job_id in Job.objects.due().filter(pk__in=ids).order_by("created_at").values_list("pk", flat=True):
        while jobs.run_next_urgent():
            pass
        jobs.run(job_id)


@shared_task
def requeue_jobs() -> None:
    jobs.requeue()


@shared_task
def prune_jobs() -> None:
    jobs.prune()


@shared_task
def prune_handled_requests() -> None:
    idempotency.prune()


@shared_task
def prune_exports() -> None:
    exports.prune()

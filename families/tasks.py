from celery import shared_task

from families import summaries


# A message that 1.0 queued names the task by this path.
@shared_task(name="lms.tasks.queue_weekly_summaries")
def queue_weekly_summaries() -> None:
    summaries.queue_summaries()

from celery import shared_task

from lms.family import summaries


@shared_task
def queue_weekly_summaries() -> None:
    summaries.queue_summaries()

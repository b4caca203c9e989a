from celery import shared_task

from assessments import attempts


@shared_task
def close_overdue_attempts() -> None:
    attempts.close_all_overdue()

from celery import shared_task

from notifications import sending


@shared_task
def prune_notifications() -> None:
    sending.prune()

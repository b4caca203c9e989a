from celery import shared_task

from payments import fees


@shared_task
def raise_dues() -> None:
    fees.raise_all_dues()

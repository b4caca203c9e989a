from celery import shared_task

from admissions import documents


@shared_task
def prune_documents() -> None:
    documents.prune()

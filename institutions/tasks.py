from celery import shared_task

from institutions.imports import runs


@shared_task
def prune_imports() -> None:
    runs.prune()

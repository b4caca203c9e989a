from celery import shared_task

from institutions.imports import runs
from institutions.students import credentials


@shared_task
def prune_imports() -> None:
    runs.prune()


@shared_task
def prune_credentials() -> None:
    credentials.prune()

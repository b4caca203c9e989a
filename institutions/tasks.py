from celery import shared_task

from institutions import credentials
from institutions.imports import runs


@shared_task
def prune_imports() -> None:
    runs.prune()


@shared_task
def prune_credentials() -> None:
    credentials.prune()

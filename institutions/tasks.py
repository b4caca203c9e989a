from celery import shared_task

from institutions.imports import runs
from institutions.models import Institution, WardEnrollment
from institutions.students import credentials, wards


@shared_task
def prune_imports() -> None:
    runs.prune()


@shared_task
def prune_credentials() -> None:
    credentials.prune()


@shared_task
def start_academic_years() -> None:
    for institution in Institution.objects.filter(pk__in=WardEnrollment.objects.existing().values("institution")):
        wards.start_year(institution)

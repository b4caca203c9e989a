"""What an institution shows to anyone: its form, and the batches that it lists."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from accounts.models import User
from admissions.models import PublicForm
from core import audit
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction
from institutions.models import Batch, Duty, Institution, Listing
from institutions.permissions import require_duty


def form_of(institution: Institution) -> PublicForm:
    return PublicForm.objects.filter(institution=institution).first() or PublicForm(institution=institution)


def running_batches(institution: Institution) -> QuerySet[Batch]:
    return institution.batches.existing().filter(is_active=True)


def listed_batches(institution: Institution) -> QuerySet[Batch]:
    public = running_batches(institution).filter(listing=Listing.PUBLIC)
    return public.exclude(timetable__last_day__lt=institution.today())


@transaction.atomic
def update_form(institution: Institution, values: dict[str, Any], *, actor: User) -> PublicForm:
    require_duty(actor, lock(institution), Duty.STUDENTS)
    form = form_of(institution)
    if before := assign(form, values, ["is_open", "introduction"]):
        validate(form)
        form.save()
        news = "changed" if "is_open" not in before else "opened" if form.is_open else "closed"
        audit.record(
            AuditAction.ADMISSION_FORM_CHANGED,
            f"{form} was {news}",
            actor=actor,
            target=form,
            institution=institution,
            before=before,
        )
    return form

"""Notifications about admissions, to the office and to a new student's guardians."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.models import User
from admissions.models import Application
from institutions.models import Duty, Institution, Membership
from institutions.students.telling import guardians_of, office_of
from notifications.kinds import Wording, kind
from notifications.models import Notification, Topic
from notifications.sending import notify, withdraw


@kind("application", Topic.MESSAGES)
def received(notification: Notification) -> Wording:
    values = notification.values
    title = _("New application for %(batch)s") if values["batch"] else _("New application for admission")
    return Wording(title % values, _link(values), _("Its reference is %(reference)s.") % values)


@kind("seat free", Topic.CLASSES)
def seat_free(notification: Notification) -> Wording:
    values = notification.values
    summary = _("%(name)s is next on the waiting list.") % values
    return Wording(_("A seat is free in %(batch)s") % values, _link(values), summary)


@kind("admitted", Topic.CLASSES)
def admitted(notification: Notification) -> Wording:
    values = notification.values | {"name": notification.about, "institution": notification.institution}
    summary = _("Their batch is %(batch)s.") % values if values["batch"] else _("Welcome.")
    return Wording(
        _("%(name)s has been admitted to %(institution)s") % values,
        (_("Open your family page"), reverse("family")),
        summary,
        facts=[(_("Admission number"), values["number"])],
    )


def tell_of_application(application: Application) -> None:
    _tell_office(received, application, {"reference": application.reference})


def tell_of_free_seats(institution: Institution, next_in_line: Sequence[Application]) -> None:
    """A prompt whose seat has gone is taken back, so that it is given again when there is another."""
    prompts = Notification.objects.filter(institution=institution, kind=seat_free.name)
    prompts.exclude(event__in=[seat_free.event(each.pk) for each in next_in_line]).delete()
    for application in next_in_line:
        _tell_office(seat_free, application, {"name": application.name})


def withdraw_prompt(application: Application) -> None:
    withdraw(seat_free, str(application.pk))


def tell_of_admission(application: Application, student: Membership, actor: User) -> None:
    """To the guardians on the student's record, whatever addresses the form gave."""
    values = {"batch": str(application.batch or ""), "number": student.admission_number}
    institution_id = application.institution_id
    people = guardians_of([student.user], institution_id)
    notify(admitted, people, values, event=str(application.pk), institution_id=institution_id, sender=actor)


@receiver(post_delete, sender=Application)
def forget(instance: Application, **_kwargs: Any) -> None:
    Notification.objects.filter(Q(event=received.event(instance.pk)) | Q(event=seat_free.event(instance.pk))).delete()


def _tell_office(of: Any, application: Application, values: dict[str, str]) -> None:
    notify(
        of,
        office_of(application.institution, Duty.STUDENTS),
        {"id": application.pk, "batch": str(application.batch or ""), **values},
        event=str(application.pk),
        institution_id=application.institution_id,
    )


def _link(values: dict[str, Any]) -> tuple[str, str]:
    return _("Open the application"), Application(pk=values["id"]).get_absolute_url()

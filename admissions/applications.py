"""Taking an application, correcting it and moving it on. `accepting` has the last step."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User, normalize_email
from accounts.permissions import Actor
from admissions import documents, letters, notices, public, waiting
from admissions.models import DROPPED, Application, Contact, Document, Stage, Step
from core import audit
from core.actors import SYSTEM, person_of
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction
from core.phones import require_number
from institutions import seats
from institutions.errors import BatchNotFound
from institutions.models import Batch, Duty, Institution
from institutions.permissions import require_duty

CHILD = ["first_name", "last_name", "date_of_birth", "gender", "address", "message"]
GUARDIAN = ["first_name", "last_name", "relation", "email", "phone"]
#: Each guardian's values, by position.
Guardians = dict[int, dict[str, Any]]


class FormClosed(Conflict):
    def __init__(self) -> None:
        super().__init__(_("The form has just been closed, so this was not sent. Please contact the office."))


class NoSeat(Conflict):
    def __init__(self, batch: object) -> None:
        advice = _("%(batch)s is full. Choose another batch, give it more seats, or use the waiting list.")
        super().__init__(advice % {"batch": batch}, "batch")


@transaction.atomic
def apply(
    institution: Institution, child: dict[str, Any], guardians: Guardians, files: Sequence[Document] = ()
) -> Application:
    """From the public form. It reads nothing about the institution's people, so its answer can reveal nothing."""
    if not public.form_of(institution).is_open:
        raise FormClosed
    step = _create(institution, child, guardians, files, SYSTEM)
    notices.tell_of_application(step.application)
    letters.acknowledge(step)
    return step.application


@transaction.atomic
def add_enquiry(
    institution: Institution,
    child: dict[str, Any],
    guardians: Guardians,
    files: Sequence[Document] = (),
    *,
    actor: User,
) -> Application:
    """One that the office took by phone or at the desk. Nobody is told."""
    require_duty(actor, institution, Duty.STUDENTS)
    return _create(institution, child, guardians, files, actor).application


@transaction.atomic
def correct(application: Application, child: dict[str, Any], guardians: Guardians, *, actor: User) -> None:
    lock_unaccepted(application, actor)
    changed = list(assign(application, child, CHILD))
    validate(application)
    application.save()
    if changed := changed + _set_guardians(application, guardians):
        notices.withdraw_prompt(application)
        waiting.seats_changed(application.institution)
        record(AuditAction.APPLICATION_UPDATED, "was corrected", application, actor, fields=changed)


@transaction.atomic
def move(
    application: Application,
    status: Stage,
    *,
    actor: User,
    seen: str = "",
    batch: Batch | None = None,
    note: str = "",
    message: str = "",
    tell: bool = False,
) -> None:
    """To any stage but accepted. `seen` is the stage that the actor believes it to be at."""
    if status == Stage.ACCEPTED:
        raise ValueError("Use `accepting.accept`, which makes the student.")
    earlier = lock_unaccepted(application, actor, seen).status
    if status not in (Stage.OFFER, Stage.WAITING):
        batch = application.batch
    else:
        require_room(application, batch, may_be_full=status == Stage.WAITING)
    if (status, batch) == (earlier, application.batch):
        raise _moved_on(application)
    # Someone who is offered a seat and then has to wait again keeps their place.
    if batch != application.batch or status not in (Stage.OFFER, Stage.WAITING):
        application.waiting_since = None
    if status == Stage.WAITING:
        application.waiting_since = application.waiting_since or timezone.now()
    application.status, application.batch = status, batch
    tell = tell and status in letters.TOLD
    step = save_stage(application, earlier, actor, note=note, message=message if tell else "")
    if tell:
        letters.tell_family(step)


@transaction.atomic
def add_note(application: Application, note: str, files: Sequence[Document] = (), *, actor: User) -> None:
    """With any documents that came later."""
    require_duty(actor, application.institution, Duty.STUDENTS)
    if not (note.strip() or files):
        raise Invalid(_("Write a note, or choose a document."), "note")
    documents.attach(lock(application), files)
    if note.strip():
        _add_step(application, actor, note=note)
    record(AuditAction.APPLICATION_UPDATED, "was added to", application, actor, documents=len(files))


@transaction.atomic
def remove_document(document: Document, *, actor: User) -> None:
    application = Application.objects.get(pk=str(document.application_id))
    require_duty(actor, application.institution, Duty.STUDENTS)
    lock(document).delete()
    record(AuditAction.APPLICATION_UPDATED, "had a document deleted", application, actor)


@transaction.atomic
def delete_application(application: Application, *, actor: User) -> None:
    require_duty(actor, lock(application.institution), Duty.STUDENTS)
    if lock(application).status not in DROPPED:
        cause = _("Only a declined or withdrawn application can be deleted, and that of %(name)s is neither.")
        raise Conflict(cause % {"name": application})
    record(AuditAction.APPLICATION_DELETED, "was deleted", application, actor)
    application.delete()


def lock_unaccepted(application: Application, actor: User, seen: str = "") -> Application:
    require_duty(actor, lock(application.institution), Duty.STUDENTS)
    if lock(application).status == Stage.ACCEPTED:
        raise Conflict(_("%(name)s has already been accepted, and is a student.") % {"name": application})
    if seen and seen != application.status:
        raise _moved_on(application)
    return application


def require_room(application: Application, batch: Batch | None, *, may_be_full: bool = False) -> None:
    if batch is None:
        raise Invalid(_("Choose a batch."), "batch")
    if error := BatchNotFound() if batch.institution_id != application.institution_id else seats.refusal(batch):
        raise error
    if not may_be_full and seats.free_seats([batch]).get(batch.pk) == 0:
        raise NoSeat(batch)


def save_stage(application: Application, earlier: str, actor: User, **words: str) -> Step:
    application.save()
    step = _add_step(application, actor, status=application.status, batch=application.batch, **words)
    record(AuditAction.APPLICATION_MOVED, f"went from {earlier} to {application.status}", application, actor)
    notices.withdraw_prompt(application)
    if earlier != Stage.ENQUIRY or application.status != Stage.WAITING:
        waiting.seats_changed(application.institution)
    return step


def record(action: AuditAction, news: str, application: Application, actor: Actor, **metadata: Any) -> None:
    """The log outlasts a deleted application, so it has the reference and no names."""
    description = f"Application {application.reference} {news}"
    audit.record(
        action, description, actor=actor, target=application, institution=application.institution, metadata=metadata
    )


def check_guardian(contact: Contact, country: str) -> None:
    """Also sets its `number`, and its address to the stored form."""
    contact.email = normalize_email(contact.email)
    validate(contact, GUARDIAN)
    contact.number = require_number(contact.phone, country, "phone")
    if not (contact.email or contact.number):
        raise Invalid(_("Give an email address, a phone number or both."), "email")


def _create(
    institution: Institution, child: dict[str, Any], guardians: Guardians, files: Sequence[Document], actor: Actor
) -> Step:
    application = Application(institution=institution)
    assign(application, child, [*CHILD, "batch"])
    if application.batch:
        require_room(application, application.batch, may_be_full=True)
    validate(application)
    application.save()
    _set_guardians(application, guardians)
    documents.attach(application, files)
    record(AuditAction.APPLICATION_RECEIVED, "was received", application, actor)
    return _add_step(application, actor, status=Stage.ENQUIRY, batch=application.batch)


def _set_guardians(application: Application, guardians: Guardians) -> list[str]:
    """Returns what changed."""
    if 1 not in guardians:
        raise Invalid(_("An application needs a guardian."))
    stored, changed = {each.position: each for each in application.contacts.all()}, []
    for position, values in guardians.items():
        contact = stored.pop(position, None) or Contact(application=application, position=position)
        if assign(contact, values, GUARDIAN):
            changed.append(f"guardian {position}")
        check_guardian(contact, application.institution.country)
        contact.save()
    for position, contact in stored.items():
        contact.delete()
        changed.append(f"guardian {position}")
    return changed


def _add_step(application: Application, actor: Actor, **values: Any) -> Step:
    step = Step(application=application, actor=person_of(actor), **values)
    validate(step)
    step.save()
    return step


def _moved_on(application: Application) -> Conflict:
    cause = _("Nothing was changed: the application is now at “%(status)s”. Open it again to see what was done.")
    return Conflict(cause % {"status": application.get_status_display()})

"""The step that makes an applicant a student, with their guardians and seat."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from admissions import applications, notices, recognising
from admissions.models import Application, Contact, Stage
from admissions.recognising import Known
from core.errors import Conflict, Invalid
from institutions import seats
from institutions.errors import BatchFull
from institutions.models import Batch, Membership, Relation, StudentStatus
from institutions.models.memberships import LEFT
from institutions.students import enrolling
from institutions.students.guardians import NewGuardian
from institutions.students.status import set_status

#: The answer that a child or a guardian is not the person whom they resemble.
SOMEONE_ELSE = "else"


@dataclass(frozen=True)
class Decision:
    batch: Batch | None = None
    admission_number: str = ""
    roll_number: str = ""
    #: Where the child has namesakes: the id of one, or SOMEONE_ELSE.
    student: str = ""
    #: By position, for each guardian who resembles known ones: the key of one, or SOMEONE_ELSE.
    guardians: Mapping[int, str] = field(default_factory=dict)
    #: The keys of a sibling's other guardians, whom this child gets too.
    also: Collection[str] = ()
    tell: bool = False


@transaction.atomic
def accept(application: Application, decision: Decision, *, actor: User, seen: str = "") -> Membership:
    """Nobody joins a family, or becomes a student who is already here, unless the decision says so."""
    earlier = applications.lock_unaccepted(application, actor, seen).status
    if decision.batch:
        applications.require_room(application, decision.batch, may_be_full=True)
    try:
        if student := _chosen_student(application, decision):
            _take_back(student, decision, actor)
        else:
            student = _make_student(application, decision, actor)
    except BatchFull:
        raise applications.NoSeat(decision.batch) from None
    application.status, application.student, application.batch = Stage.ACCEPTED, student, decision.batch
    applications.save_stage(application, earlier, actor)
    if decision.tell:
        notices.tell_of_admission(application, student, actor)
    return student


def _chosen_student(application: Application, decision: Decision) -> Membership | None:
    alike = {str(each.pk): each for each in recognising.namesakes(application)}
    if decision.student in alike or decision.student == SOMEONE_ELSE or not (alike or decision.student):
        return alike.get(decision.student)
    raise Invalid(_("Say whether this child is one of these students."), "student")


def _take_back(student: Membership, decision: Decision, actor: User) -> None:
    """Their record and guardians stay as they are: whoever knows a student's name could have sent the form."""
    if student.status == StudentStatus.SUSPENDED:
        raise Conflict(_("%(name)s is suspended. Reinstate them first.") % {"name": student.person}, "student")
    if student.status in LEFT:
        set_status(student, StudentStatus.ENROLLED, actor=actor)
    # The form suggests the next admission number, which must not replace their own.
    numbers = {"admission_number": student.admission_number or decision.admission_number}
    numbers["roll_number"] = decision.roll_number or student.roll_number
    enrolling.renumber(student.institution, {student: numbers}, actor=actor)
    if decision.batch and not decision.batch.seats.open().filter(student=student.user).exists():
        seats.take_seat(decision.batch, student.user, actor=actor)


def _make_student(application: Application, decision: Decision, actor: User) -> Membership:
    given: dict[Contact, NewGuardian] = {}
    confirmed = []
    for contact in application.contacts.all():
        known = recognising.known_guardians(contact)
        answer = decision.guardians.get(contact.position)
        if same := next((each for each in known if each.key == answer), None):
            confirmed.append(same)
            # It is "guardian" when the form was not told.
            relation = same.link.relation if contact.relation == Relation.GUARDIAN else contact.relation
            given[contact] = _as_on_record(same, relation)
        elif (known or answer) and answer != SOMEONE_ELSE:
            cause = _("Say whether %(name)s is a guardian whom you know.") % {"name": contact}
            raise Invalid(cause, f"guardian_{contact.position}")
        elif guardian := as_someone_else(contact, known):
            given[contact] = guardian
    if not given:
        raise Invalid(_("That would leave the child no guardian. Correct the application’s addresses and numbers."))
    others = {each.key: each for each in recognising.other_guardians(application, confirmed)}
    if not set(decision.also) <= set(others):
        raise Invalid(_("Only the guardians of a family that you have confirmed can be added."), "also")
    child = enrolling.NewStudent(
        name=application.name,
        family_name=application.last_name,
        date_of_birth=application.date_of_birth,
        gender=application.gender,
        address=application.address,
        admission_number=decision.admission_number,
        roll_number=decision.roll_number,
        guardians=[*given.values(), *(_as_on_record(others[key], others[key].link.relation) for key in decision.also)],
        batch=decision.batch,
    )
    (student,) = enrolling.add_students(application.institution, [child], actor=actor)
    _note_accounts(student, given)
    return student


def as_someone_else(contact: Contact, known: Collection[Known]) -> NewGuardian | None:
    """Without the address or number that is another guardian's, which is that guardian's way to sign in."""
    email = "" if any(contact.email == each.email for each in known) else contact.email
    number = "" if any(contact.number in each.numbers for each in known) else contact.number
    return (
        NewGuardian(contact.first_name, contact.last_name, email, number, contact.relation) if email or number else None
    )


def _as_on_record(known: Known, relation: str) -> NewGuardian:
    link = known.link
    return NewGuardian(link.first_name, link.last_name, known.email, link.phone if link.number else "", relation)


def _note_accounts(student: Membership, given: Mapping[Contact, NewGuardian]) -> None:
    """So that a guardian's erasure and download find what they wrote."""
    links = student.user.guardian_links.filter(institution=student.institution_id)
    for contact, guardian in given.items():
        same = links.filter(guardian__email=guardian.email) if guardian.email else links.filter(phone=guardian.phone)
        contact.user_id = same.order_by("-created_at").values_list("guardian", flat=True).first()
        contact.save()

"""Adding one student by hand."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from core.errors import Conflict
from core.locks import lock
from institutions import seats
from institutions.members import invitations, memberships
from institutions.models import Duty, Institution, MemberRole, Membership
from institutions.permissions import controls_account, require_duty
from institutions.students import enrolling, guardians
from institutions.students.enrolling import NewStudent


@transaction.atomic
def add_student(
    institution: Institution, new: NewStudent, *, actor: User, invite: bool = True, **details: Any
) -> Membership:
    """Make a full student, and invite one who has an address. A school's student is given the next admission number.

    A former student's address brings them back, with their own number. `details` are of `memberships.DETAILS`.
    """
    require_duty(actor, lock(institution), Duty.STUDENTS)
    has_account = bool(new.email) and User.objects.existing().with_email(new.email).exists()
    if has_account or (new.email and invite):
        student = _take_in(institution, new, actor)
    else:
        if institution.is_school and not new.admission_number:
            new = new._replace(admission_number=enrolling.next_admission_number(institution))
        (student,) = enrolling.add_students(institution, [new], actor=actor)
    if institution.is_school and not student.admission_number:
        number = enrolling.next_admission_number(institution)
        enrolling.update_student(student, {"admission_number": number}, actor=actor)
    return memberships.update_member(student, {name: value for name, value in details.items() if value}, actor=actor)


def _take_in(institution: Institution, new: NewStudent, actor: User) -> Membership:
    account = {"name": new.name, "email": new.email, "phone": new.phone}
    student = invitations.take_in(institution, MemberRole.STUDENT, actor=actor, **account)
    names = [*enrolling.NUMBERS]
    if controls_account(actor, student.user):
        names += ["date_of_birth", "gender", "address"]
    enrolling.update_student(student, {name: value for name in names if (value := getattr(new, name))}, actor=actor)
    if not student.is_accepted and new.guardians:
        cause = _("This address has an account, whose owner has to accept first. Add their guardians then.")
        raise Conflict(cause, "email")
    guardians.link_guardians(institution, [(student.user, each) for each in new.guardians], actor=actor)
    if new.batch:
        seats.take_seat(new.batch, student.user, actor=actor)
    return student

"""Making full students, with their guardians and seats, and correcting their details. None needs to sign in."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.db.models import TextField, prefetch_related_objects
from django.db.models.functions import Cast
from django.utils.translation import gettext as _

from accounts.errors import EmailTaken
from accounts.models import Reach, User
from accounts.registration import free_addresses
from core import audit
from core.errors import Conflict
from core.locks import lock, lock_all, lock_query
from core.lookups import assign, save_unique, validate
from core.models import AuditAction
from institutions import seats
from institutions.members import memberships, people
from institutions.models import Batch, Duty, Institution, MemberRole, Membership
from institutions.permissions import require_duty
from institutions.students import guardians
from institutions.students.guardians import NewGuardian

#: The account's fields, and the membership's.
PROFILE = ["name", "family_name", "email", "date_of_birth", "gender", "phone", "address"]
NUMBERS = ["admission_number", "roll_number"]
_ENDS_IN_DIGITS = re.compile(r"(.*?)([0-9]+)")


class NewStudent(NamedTuple):
    name: str
    #: The last part of `name`, if it is known.
    family_name: str = ""
    #: Their own, never a guardian's. No account may have it yet.
    email: str = ""
    date_of_birth: date | None = None
    gender: str = ""
    phone: str = ""
    address: str = ""
    admission_number: str = ""
    roll_number: str = ""
    guardians: Sequence[NewGuardian] = ()
    batch: Batch | None = None


@transaction.atomic
def add_students(institution: Institution, students: Sequence[NewStudent], *, actor: User) -> list[Membership]:
    """Make accounts that the institution owns, all or none. Nobody is mailed."""
    require_duty(actor, lock(institution), Duty.STUDENTS)
    users = [_account(student) for student in students]
    emails = [user.email for user in users if user.email]
    free_addresses(emails)
    if len(set(emails)) < len(emails) or User.objects.filter(email__in=emails).exists():
        raise EmailTaken
    User.objects.bulk_create(users)
    members = memberships.add_members(institution, users, MemberRole.STUDENT, actor=actor, owns_account=True)
    for membership, student in zip(members, students, strict=True):
        membership.admission_number, membership.roll_number = student.admission_number, student.roll_number
    _save_numbers(institution, members)
    pairs = list(zip(users, students, strict=True))
    guardians.link_guardians(institution, [(user, each) for user, one in pairs for each in one.guardians], actor=actor)
    seats.take_seats(institution, [seats.Place(one.batch, user) for user, one in pairs if one.batch], actor=actor)
    return members


@transaction.atomic
def update_student(membership: Membership, values: dict[str, Any], *, actor: User) -> Membership:
    """`values` are of `NUMBERS` and, if the account is the institution's alone, of `PROFILE`."""
    require_duty(actor, institution := lock(membership.institution), Duty.STUDENTS)
    user, values = lock(membership.user), dict(values)
    if profile := {name: values.pop(name) for name in PROFILE if name in values}:
        people.update_account(user, profile, actor=actor)
    renumber(institution, {membership: values}, actor=actor)
    return membership


@transaction.atomic
def renumber(institution: Institution, numbers: Mapping[Membership, Mapping[str, Any]], *, actor: User) -> None:
    """Change students' `NUMBERS`, all or none. One may take the admission number that another gives up."""
    require_duty(actor, lock(institution), Duty.STUDENTS)
    lock_query(User.objects.filter(pk__in=[each.user_id for each in numbers]).only("pk"))
    lock_all(numbers)
    changed = {each: before for each, values in numbers.items() if (before := assign(each, values, NUMBERS))}
    if not changed:
        return
    prefetch_related_objects(list(changed), "user")
    # A unique index is checked row by row, so the numbers that change hands are let go first.
    institution.memberships.filter(pk__in=[each.pk for each in changed]).update(admission_key="")
    _save_numbers(institution, list(changed))
    audit.record_all(
        audit.event(
            AuditAction.STUDENT_UPDATED,
            f"The {' and '.join(name.replace('_', ' ') for name in before)} of {each.person} changed",
            actor=actor,
            target=each.user,
            institution=institution,
            before=before,
            after={name: getattr(each, name) for name in before},
        )
        for each, before in changed.items()
    )
    ids = {each.user_id: each.admission_number for each, before in changed.items() if "admission_number" in before}
    _renumber_records(institution, {user: number for user, number in ids.items() if number})


def next_admission_number(institution: Institution) -> str:
    """The highest one that ends in digits, plus one, in the same form: "ADM-0042" gives "ADM-0043"."""
    numbers = institution.memberships.exclude(admission_key="").values_list("admission_number", flat=True)
    expected = institution.student_records.values_list("enrollment_id", flat=True)
    split = (_ENDS_IN_DIGITS.fullmatch(number) for number in (*numbers, *expected))
    prefix, digits = max((each.groups() for each in split if each), key=lambda each: int(each[1]), default=("", "0"))
    return f"{prefix}{int(digits) + 1:0{len(digits)}d}"


def _account(student: NewStudent) -> User:
    user = User(
        password=UNUSABLE_PASSWORD_PREFIX,
        unverified_reach=Reach.EVERYTHING,
        **{name: getattr(student, name) for name in PROFILE},
    )
    user.normalize()
    validate(user, PROFILE)
    return user


def _save_numbers(institution: Institution, members: Sequence[Membership]) -> None:
    for membership in members:
        validate(membership, NUMBERS)
        membership.normalize()
    _require_free(institution, members)
    Membership.objects.bulk_create(
        members, update_conflicts=True, unique_fields=["id"], update_fields=[*NUMBERS, "admission_key"]
    )


def _renumber_records(institution: Institution, ids: Mapping[int, str]) -> None:
    records = {each.claimed_by_id: each for each in institution.student_records.filter(claimed_by__in=ids)}
    theirs = institution.student_records.filter(pk__in=[each.pk for each in records.values()])
    theirs.update(key=Cast("pk", TextField()))
    for user, number in ids.items():
        if record := records.get(user):
            record.enrollment_id = number
            save_unique(record, Conflict(_("A roster record has this number."), "admission_number"))


def _require_free(institution: Institution, members: Sequence[Membership]) -> None:
    keys = [each.admission_key for each in members if each.admission_key]
    others = institution.memberships.filter(admission_key__in=keys).exclude(pk__in=[each.pk for each in members])
    if holder := others.first():
        cause = _("The admission number %(number)s is already that of %(name)s.")
        raise Conflict(cause % {"number": holder.admission_number, "name": holder.person}, "admission_number")
    if len(set(keys)) < len(keys):
        raise Conflict(_("Two students cannot have one admission number."), "admission_number")

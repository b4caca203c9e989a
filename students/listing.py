"""What every list of students shows of each one, in a fixed number of queries."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Status
from core.sorting import sort_key
from institutions.models import Batch, Guardianship, Membership, Seat, StudentStatus
from institutions.students import credentials

TONES = {
    StudentStatus.ENROLLED: "success",
    StudentStatus.ON_LEAVE: "warning",
    StudentStatus.SUSPENDED: "danger",
    StudentStatus.GRADUATED: "info",
}


def in_full(students: QuerySet[Any]) -> QuerySet[Any]:
    """Loads what `batches_of` and `contacts_of` read."""
    seats = Seat.objects.open().select_related("batch")
    links = Guardianship.objects.filter(deleted_at=None).order_by("-is_payer", "created_at")
    return students.select_related("user", "institution").prefetch_related(
        Prefetch("user__seats", seats, to_attr="open_seats"),
        Prefetch("user__guardian_links", links, to_attr="contacts"),
    )


def batches_of(student: Any) -> list[Batch]:
    here = (seat.batch for seat in student.user.open_seats if seat.batch.institution_id == student.institution_id)
    return sorted(here, key=lambda batch: sort_key(batch.name))


def contacts_of(student: Any) -> list[Guardianship]:
    return [link for link in student.user.contacts if link.institution_id == student.institution_id]


def first_contact(student: Membership) -> Guardianship | None:
    """The first guardian who has a phone, or else the first."""
    return min(contacts_of(student), key=lambda link: not link.phone, default=None)


def sign_in_remark(student: Membership) -> str:
    """Why a student cannot sign in yet, or nothing if they can. It has no bearing on their status."""
    if not student.is_accepted:
        return _("Has not accepted yet")
    if student.user.status == Status.PENDING and student.user.email:
        return _("Invited")
    return "" if credentials.is_set_up(student.user) else _("No sign-in yet")


def in_roll_order(batch: Batch) -> list[Membership]:
    """Those who are seated now: by roll number, and then those who have none by name."""
    seated = batch.institution.memberships.students().filter(user__in=batch.seats.open().values("student"))
    return sorted(
        in_full(seated), key=lambda each: (not each.roll_number, sort_key(each.roll_number), sort_key(each.person.name))
    )

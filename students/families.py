"""A student's guardians and siblings, and moving a student between families."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from core.errors import Conflict
from core.locks import lock
from core.sorting import alphabetical
from institutions.models import Guardianship, Membership
from institutions.models.wards import GuardianshipQuerySet
from institutions.students import guardians
from students.listing import in_full

#: A hostel's warden may be the guardian of hundreds.
MOST_SIBLINGS = 20


class Sibling(NamedTuple):
    student: Membership
    has_same_payer: bool


def guardians_of(student: Membership) -> GuardianshipQuerySet:
    """The one who pays comes first."""
    links = Guardianship.objects.filter(institution=student.institution_id, ward=student.user_id, deleted_at=None)
    return links.select_related("guardian").order_by("-is_payer", "created_at")


def siblings_of(student: Membership, links: Sequence[Guardianship]) -> list[Sibling]:
    """The institution's other students who have any of these guardians."""
    shared = student.institution.guardianships.current().filter(guardian__in=[link.guardian_id for link in links])
    others = student.institution.memberships.students().filter(user__in=shared.values("ward")).exclude(pk=student.pk)
    found = list(in_full(others).order_by(alphabetical("user__name"))[:MOST_SIBLINGS])
    payers = defaultdict(list)
    for ward, guardian in shared.filter(is_payer=True).values_list("ward", "guardian") if found else ():
        payers[guardian].append(ward)
    family = [ward for link in links if link.is_payer for ward in payers[link.guardian_id]]
    return [Sibling(each, each.user_id in family) for each in found]


@transaction.atomic
def choose_payer(student: Membership, link: Guardianship, *, actor: User) -> None:
    """`link` is the student's own, or another child's. That child's guardian then becomes this student's too."""
    lock(student.institution)
    own = guardians_of(student).filter(guardian=lock(link).guardian_id)
    if not own.exists():
        values = {name: getattr(link, name) for name in guardians.DETAILS} | {"email": link.guardian.email or ""}
        guardians.add_guardian(student, values, actor=actor)
    if (payer := own.first()) is None:
        raise Conflict(_("Correct the email address or phone number of %(name)s first.") % {"name": link})
    guardians.make_payer(payer, actor=actor)

"""Whom the institution may know already. These are only suggestions: anyone can type a name, an address or a number."""

from collections import defaultdict
from typing import NamedTuple

from django.db.models import Q

from accounts.models import User
from admissions.models import Application, Contact
from core.sorting import alphabetical
from core.text import unaccented
from institutions.models import Guardianship, Membership


class Known(NamedTuple):
    """A guardian of some of the institution's students, with a link for each child, the newest first."""

    links: list[Guardianship]

    @property
    def link(self) -> Guardianship:
        return self.links[0]

    @property
    def key(self) -> str:
        return str(self.link.guardian.uuid)

    @property
    def email(self) -> str:
        return self.link.guardian.email or ""

    @property
    def numbers(self) -> set[str]:
        return {each.number for each in self.links}


def known_guardians(contact: Contact) -> list[Known]:
    """Those who have the address or the number that this one gave."""
    same = Q(guardian__email=contact.email) | (Q(number=contact.number) if contact.number else Q())
    links = contact.application.institution.guardianships
    return _known(contact.application, Q(guardian__in=links.filter(same).values("guardian")))


def other_guardians(application: Application, known: list[Known]) -> list[Known]:
    """Of the same children."""
    wards = [link.ward_id for each in known for link in each.links]
    return _known(application, Q(ward__in=wards) & ~Q(guardian__in=[each.link.guardian_id for each in known]))


def siblings_in_other_families(student: Membership) -> list[User]:
    """Those who share a guardian with this student, if none of them shares the one who pays."""
    links = student.institution.guardianships.current()
    own, others = links.filter(ward=student.user_id), links.exclude(ward=student.user_id)
    if others.filter(is_payer=True, guardian__in=own.filter(is_payer=True).values("guardian")).exists():
        return []
    siblings = User.objects.filter(pk__in=others.filter(guardian__in=own.values("guardian")).values("ward"))
    return list(siblings.order_by(alphabetical("name")))


def namesakes(application: Application) -> list[Membership]:
    """Students, and those who left, who may be this child: by name, or by first name and birthday."""
    students = application.institution.memberships.students()
    rows = students.values_list("pk", "is_accepted", "listed_name", "user__name", "user__date_of_birth")
    alike = [
        pk
        for pk, is_accepted, listed_name, name, born in rows.iterator()
        if _is_alike(application, name if is_accepted else listed_name, born if is_accepted else None)
    ]
    return list(students.filter(pk__in=alike).select_related("user").order_by("created_at"))


def repeats(application: Application) -> list[Application]:
    """Other undecided applications that may be for this child."""
    others = application.institution.applications.undecided().exclude(pk=application.pk)
    return [each for each in others.defer("message") if _is_alike(application, each.name, each.date_of_birth)]


def _known(application: Application, which: Q) -> list[Known]:
    links = application.institution.guardianships.current().filter(which, guardian__deleted_at=None)
    by_guardian = defaultdict(list)
    for link in links.select_related("guardian", "ward").order_by("-created_at"):
        by_guardian[link.guardian_id].append(link)
    return [Known(theirs) for theirs in by_guardian.values()]


def _is_alike(application: Application, name: str, born: object) -> bool:
    ours, theirs = (unaccented(each).replace("-", " ").split() for each in (application.name, name))
    fewer, more = sorted((set(ours), set(theirs)), key=len)
    # A middle name is often left out. One name alone would match too many.
    if fewer == more or (fewer < more and len(fewer) > 1):
        return True
    return born is not None and born == application.date_of_birth and ours[:1] == theirs[:1]

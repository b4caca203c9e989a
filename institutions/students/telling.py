"""Whom to tell of something that concerns a student, and at which numbers."""

from collections.abc import Collection, Iterable
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.dispatch import receiver

from accounts.models import Role, User
from institutions.models import Duty, Guardianship, Institution
from institutions.models.wards import covers_own_courses
from notifications.sending import To
from notifications.signals import numbers_wanted

Students = Iterable[User] | QuerySet[Any]


def guardian_links(students: Students, institution_id: UUID | None) -> QuerySet[Guardianship]:
    """Of those that attend. Without an institution it is a course that the student took alone."""
    links = Guardianship.objects.reachable().attending().filter(ward__in=students)
    return links.filter(institution=institution_id) if institution_id else links.filter(covers_own_courses())


def guardians_of(students: Students, institution_id: UUID | None) -> list[To]:
    links = guardian_links(students, institution_id).select_related("guardian", "ward")
    return [To(link.guardian, link.ward) for link in links.order_by("created_at")]


def office_of(institution: Institution, *duties: Duty) -> QuerySet[User]:
    """Its admins, and those with any of these duties. One that has no admin is run by the platform's."""
    active = User.objects.active()
    office = Q(pk__in=institution.memberships.with_duty(*duties).values("user"))
    has_admin = active.filter(pk__in=institution.memberships.admins().values("user")).exists()
    return active.filter(office if has_admin else office | Q(role=Role.PLATFORM_ADMIN))


def with_guardians(student: User, institution_id: UUID | None) -> list[To]:
    return [To(student, student), *guardians_of([student], institution_id)]


@receiver(numbers_wanted)
def guardians_numbers(institution_id: UUID, user_ids: Collection[int], **_kwargs: Any) -> list[tuple[int, int, str]]:
    links = Guardianship.objects.reachable().filter(institution=institution_id, guardian__in=user_ids)
    return list(links.exclude(number="").order_by("created_at").values_list("guardian", "ward", "number"))

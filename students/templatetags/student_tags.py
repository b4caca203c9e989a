from collections.abc import Iterable
from typing import Any

from django import template
from django.urls import reverse

from accounts.models import User
from institutions.models import Batch, Membership
from students import listing
from students.permissions import students_visible_to

register = template.Library()
register.filter("batches", listing.batches_of)
register.filter("contacts", listing.contacts_of)
register.filter(listing.first_contact)


@register.filter
def tone(student: Membership) -> str:
    return listing.TONES.get(student.status, "")


@register.simple_tag
def profile_addresses(viewer: User, rows: Iterable[Any], batch: Batch | None = None) -> dict[int, str]:
    """In one query, the profile of each row's `student` that the viewer may open. Read it with `address_of`."""
    students = students_visible_to(viewer).filter(user__in=[row.student.pk for row in rows])
    if batch:
        students = students.filter(institution=batch.institution_id)
    return {user: reverse("teach_student", args=[pk]) for user, pk in students.values_list("user", "pk")}


@register.filter
def address_of(addresses: dict[int, str], student: User) -> str:
    return addresses.get(student.pk, "")

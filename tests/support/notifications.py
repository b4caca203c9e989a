"""Families, and what they were told."""

from accounts.models import Reach
from institutions.models import Guardianship, WardEnrollment, WardStatus
from notifications.models import Delivery
from tests.support.factories import make_user
from tests.support.mailbox import run_jobs


def make_guardian(ward, institution, name="Gita Guardian", *, number="", **fields):
    """`email=None` makes one who has only a phone."""
    guardian = make_user(name, verified=fields.get("email", True) is not None, **fields)
    if guardian.email is None:
        guardian.set_unusable_password()
        guardian.unverified_reach = Reach.EVERYTHING
        guardian.save()
    first, _space, last = name.partition(" ")
    link = Guardianship.objects.create(
        institution=institution,
        guardian=guardian,
        ward=ward,
        first_name=first,
        last_name=last,
        phone=number,
        number=number,
    )
    values = {"guardianship": link, "child_key": ward.name, "grade_level": "9", "status": WardStatus.ACTIVE}
    WardEnrollment.objects.get_or_create(
        institution=institution, student=ward, academic_year="2026-2027", defaults=values
    )
    return guardian


def outcomes(user):
    """Each delivery to a person as channel and status, once the queue has run."""
    run_jobs()
    return sorted(Delivery.objects.filter(notification__recipient=user).values_list("channel", "status"))

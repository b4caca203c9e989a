"""Applications for admission that are a person's, though no relation says so: nobody had an account when they came."""

from django.db.models import Q

from accounts.models import User
from admissions.models import Application, Contact
from institutions.models import Guardianship
from privacy.traces import Traces


def contacts_of(user: User, names: Traces, addresses: set[str]) -> list[Contact]:
    """As a guardian: those that are linked to them, and those with their name and their address or number."""
    numbers = user.ward_links.exclude(number="").values("number")
    likely = Q(email__in=addresses) | Q(number__in=numbers)
    found = Contact.objects.filter(Q(user=user) | Q(likely, user=None))
    return [contact for contact in found if contact.user_id or names.is_name(str(contact))]


def applications_of(user: User, names: Traces) -> list[Application]:
    """As a child: those that were accepted, and any other that one of their guardians made in their name."""
    links = Guardianship.objects.filter(ward=user)
    family = Contact.objects.filter(
        Q(email__in=links.values("guardian__email")) | Q(number__in=links.exclude(number="").values("number"))
    )
    found = Application.objects.filter(Q(student__user=user) | Q(student=None, pk__in=family.values("application")))
    return [application for application in found if application.student_id or names.is_name(application.name)]

"""Whom an announcement reaches, and the mail that takes an important one to them."""

import re

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.models import User
from core.mail import Mail, queue_mail, site_link
from core.markup import plain_text
from institutions.models import Guardianship, MemberRole, Membership, Seat, WardStatus
from institutions.permissions import TEACHING_ROLES
from scheduling.models import Announcement, Audience, Timetable

_BLOCK_END = re.compile(r"<br\s*/?>|</(?:p|div|li|tr|h\d|blockquote|pre)>")


def recipients(announcement: Announcement) -> QuerySet[User]:
    """The people whose `addressed_to` queryset includes this announcement, except its author."""
    members = Membership.objects.live().filter(_addressed(announcement))
    return User.objects.active().filter(pk__in=members.values("user")).exclude(pk=announcement.author_id)


def send(announcement: Announcement) -> None:
    """One mail to each address. A guardian reads announcements on the family page, so their link leads there."""
    pages = {
        address: reverse("family_announcements", args=[ward])
        for address, ward in _guardianships(announcement).values_list("guardian__email", "ward__uuid")
    }
    own_page = reverse("announcement", args=[announcement.pk])
    pages |= dict.fromkeys(recipients(announcement).values_list("email", flat=True), own_page)
    text = plain_text(_BLOCK_END.sub("\n", announcement.body)) if announcement.is_html else announcement.body
    queue_mail(
        *(
            Mail(
                to=address,
                subject=announcement.title,
                paragraphs=[line.strip() for line in text.splitlines() if line.strip()],
                facts=[(_("From"), f"{announcement.author}, {announcement.institution}")],
                button=(_("Open the announcement"), site_link(pages[address])),
            )
            for address in sorted(filter(None, pages))
        )
    )


def _addressed(announcement: Announcement) -> Q:
    """A filter for the memberships that the announcement is addressed to, live or not."""
    students, teachers = Q(role=MemberRole.STUDENT), Q(role__in=TEACHING_ROLES)
    if not announcement.is_broadcast:
        batches = announcement.batches.existing()
        students &= Q(user__in=Seat.objects.open().filter(batch__in=batches).values("student"))
        teachers &= Q(user__in=Timetable.objects.filter(batch__in=batches).values("teacher"))
    wanted: dict[str, Q] = {Audience.STUDENTS: students, Audience.TEACHERS: teachers, Audience.ALL: students | teachers}
    return Q(institution=announcement.institution_id) & wanted[announcement.audience]


def _guardianships(announcement: Announcement) -> QuerySet[Guardianship]:
    """Guardianships of the wards who cannot be mailed: those with no address, or yet to set up their account."""
    institution = announcement.institution
    pending = institution.ward_enrollments.existing().filter(status=WardStatus.PENDING)
    waiting = Membership.objects.current().filter(_addressed(announcement), user__in=pending.values("student"))
    unreached = Q(ward__in=recipients(announcement).filter(email=None)) | Q(ward__in=waiting.values("user"))
    return Guardianship.objects.reachable().filter(unreached, institution=institution)

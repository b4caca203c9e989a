from datetime import datetime

from django import template
from django.utils.formats import date_format

from accounts.models import User
from institutions.models import Institution
from scheduling.models import Announcement, ChangeRequest, ClassSession, Timetable

register = template.Library()


@register.filter
def hours(of: ClassSession | Timetable) -> str:
    times = of.times if isinstance(of, Timetable) else of
    return f"{times.starts:%H:%M}–{times.ends:%H:%M} {of.batch.institution.time_zone}"


@register.filter
def local_moment(moment: datetime, institution: Institution) -> str:
    return f"{date_format(moment.astimezone(institution.zone), 'j M Y, H:i')} {institution.time_zone}"


@register.simple_tag
def unread_count(user: User) -> int:
    return Announcement.objects.unread_by(user).count()


@register.simple_tag
def moves_to_review(user: User) -> int:
    return ChangeRequest.objects.awaiting(user).count()

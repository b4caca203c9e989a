"""What opening a thread leaves behind."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from accounts.models import User
from core import audit
from core.disk import best_effort
from core.models import AuditAction
from messaging import telling
from messaging.models import Reading, Thread
from notifications.inbox import mark_event_read

AUDITED_EVERY = timedelta(days=1)


def mark_read(thread: Thread, reader: User, up_to: int) -> int:
    """Gives the number of the last message that they had read before."""
    before = up_to
    with best_effort("that a thread was read"):
        reading = Reading.objects.get_or_create(thread=thread, user=reader)[0]
        if (before := reading.up_to) < up_to:
            Reading.objects.filter(pk=reading.pk, up_to__lt=up_to).update(up_to=up_to)
    mark_event_read(reader, telling.events_of(thread))
    return before


def audit_if_admin(thread: Thread, reader: User) -> bool:
    """Whether only being an admin lets them read it, in which case the audit log has it, once a day."""
    if Thread.objects.as_family_or_teacher(reader).filter(pk=thread.pk).exists():
        return False
    now, reading = timezone.now(), Reading.objects.get_or_create(thread=thread, user=reader)[0]
    due = Reading.objects.filter(Q(audited_at=None) | Q(audited_at__lte=now - AUDITED_EVERY), pk=reading.pk)
    with transaction.atomic():
        if due.update(audited_at=now):
            description = f"{reader} read a thread about {thread.student}"
            audit.record(
                AuditAction.THREAD_READ, description, actor=reader, target=thread, institution=thread.institution
            )
    return True

"""Starting a thread and replying in one. Nothing edits or deletes a message."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.core.files import File
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import DomainError, Invalid
from core.files import MB, check_size
from core.locks import lock, lock_all
from core.lookups import validate
from core.models import AuditAction
from core.text import one_line, search_text
from messaging import telling
from messaging.models import Attachment, Message, Reading, Thread
from messaging.permissions import Side, links_of, require_writer

MOST_ATTACHMENTS = 5
UPLOAD_MAX_BYTES = 10 * MB


def start_thread(thread: Thread, subject: str, text: str, uploads: Sequence[File] = (), *, actor: User) -> Message:
    """`thread` is unsaved, such as one of `possible_threads`."""
    thread.subject = one_line(subject)
    validate(thread, ["subject"])
    return write(thread, text, uploads, actor=actor)


def write(thread: Thread, text: str, uploads: Sequence[File] = (), *, actor: User) -> Message:
    require_writer(actor, thread)
    message = Message(thread=thread, author=actor, text=text.replace("\r\n", "\n").strip())
    _check(message, uploads)
    with _stored(uploads) as attachments, transaction.atomic():
        # Erasure locks the person, and must not leave behind a thread that began meanwhile.
        lock_all([thread.student, thread.family_member])
        if thread.length:
            lock(thread)
        message.is_from_school = require_writer(actor, thread) is Side.SCHOOL
        if thread.guardian:
            thread.guardian_name = links_of(thread).get(guardian=thread.guardian).name
        message.number = thread.length = thread.length + 1
        message.created_at = thread.updated_at = timezone.now()
        message.search_text = search_text(thread.subject, thread.guardian_name, message.text)
        thread.save()
        message.save()
        for attachment in attachments:
            attachment.message = message
            attachment.save()
        Reading.objects.update_or_create(thread=thread, user=actor, defaults={"up_to": message.number})
        audit.record(
            AuditAction.MESSAGE_SENT,
            f"A message about {thread.student} was sent",
            actor=actor,
            target=thread,
            institution=thread.institution,
            metadata={"number": message.number, "attachments": len(attachments)},
        )
        telling.tell(message)
    return message


def _check(message: Message, uploads: Sequence[File]) -> None:
    longest = Message._meta.get_field("text").max_length or 0
    if len(message.text) > longest:
        raise Invalid(_("A message can have %(count)d characters.") % {"count": longest}, "text")
    validate(message, ["text"])
    if len(uploads) > MOST_ATTACHMENTS:
        raise Invalid(_("A message can have %(count)d files.") % {"count": MOST_ATTACHMENTS}, "uploads")
    for upload in uploads:
        check_size(upload, UPLOAD_MAX_BYTES, "uploads")


@contextmanager
def _stored(uploads: Sequence[File]) -> Iterator[list[Attachment]]:
    """Enter it before the transaction, because storage may be across the network. A refusal leaves no file behind."""
    attachments: list[Attachment] = []
    try:
        for upload in uploads:
            attachment = Attachment(filename=(upload.name or "")[-255:], size=upload.size)
            attachment.file.save(attachment.filename, upload, save=False)
            attachments.append(attachment)
        yield attachments
    except DomainError:
        for attachment in attachments:
            attachment.file.delete(save=False)
        raise

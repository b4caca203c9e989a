"""An application's files. Each is stored as it arrives, so that a form which is refused does not lose them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import timedelta
from pathlib import PurePosixPath
from typing import Any
from uuid import UUID

from django.core.files import File
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _

from admissions.models import Application, Document
from core.errors import Invalid
from core.files import IMAGE_MAX_BYTES, check_size, clean_image, delete_on_commit
from core.text import one_line

MAX_BYTES = IMAGE_MAX_BYTES
#: In one form, and on one application.
MOST_AT_ONCE, MOST_IN_ALL = 5, 20
#: Enough to read the small print of a photographed page.
LONGEST_SIDE = 2400
HELD_FOR = timedelta(days=1)


def hold(upload: File) -> Document:
    """Store a file that belongs to no application yet. Call it outside a transaction: storage may be far away."""
    check_size(upload, MAX_BYTES)
    upload.seek(0)
    if upload.read(5) == b"%PDF-":
        content, extension = upload, "pdf"
    elif (upload.name or "").lower().endswith(".pdf"):
        raise Invalid(_("That is not a PDF, or it is damaged."))
    else:
        content, extension = clean_image(upload, longest_side=LONGEST_SIDE), "webp"
    document = Document(filename=f"{one_line(PurePosixPath(upload.name or '').stem)[:200]}.{extension}")
    document.file.save(document.filename, content)
    return document


def held(keys: Iterable[str]) -> list[Document]:
    """Only the browser that sent a file has been given its key."""
    ids = []
    for key in keys:
        with suppress(ValueError):
            ids.append(UUID(key))
    return list(Document.objects.filter(application=None, pk__in=ids[:MOST_AT_ONCE]))


def attach(application: Application, documents: Sequence[Document]) -> None:
    """The caller has checked the actor, and made or locked the application."""
    if application.documents.count() + len(documents) > MOST_IN_ALL:
        raise Invalid(_("An application can have %(count)d documents.") % {"count": MOST_IN_ALL}, "uploads")
    Document.objects.filter(application=None, pk__in=[each.pk for each in documents]).update(application=application)


def prune() -> None:
    Document.objects.filter(application=None, created_at__lt=timezone.now() - HELD_FOR).delete()


@receiver(post_delete, sender=Document)
def delete_file(instance: Document, **_kwargs: Any) -> None:
    delete_on_commit(instance.file.name)

"""The photo that an institution keeps of a student. Unlike an account's own picture, it is never public."""

from django.core.files import File
from django.db import transaction

from accounts.models import User
from core import audit
from core.files import clean_image, delete_on_commit
from core.locks import lock
from core.models import AuditAction
from institutions.models import Membership
from students.permissions import Right, require_right

#: Enough for an id card at 300 dots to the inch.
LONGEST_SIDE = 600


def set_photo(student: Membership, upload: File | None, *, actor: User) -> None:
    """Replace the photo, or remove it."""
    require_right(actor, student, Right.EDIT)
    field, name = student.photo.field, ""
    if upload is not None:
        picture = clean_image(upload, longest_side=LONGEST_SIDE, field="photo")
        # Stored before the transaction, because storage may be across the network.
        name = field.storage.save(field.generate_filename(student, str(picture.name)), picture)
    try:
        _attach(student, name, actor)
    except Exception:
        delete_on_commit(name)
        raise


@transaction.atomic
def _attach(student: Membership, name: str, actor: User) -> None:
    if not (lock(student).photo or name):
        return
    delete_on_commit(student.photo.name)
    student.photo = name
    student.save(update_fields=["photo"])
    description = f"The photo of {student.person} was {'changed' if name else 'removed'}"
    audit.record(
        AuditAction.STUDENT_UPDATED, description, actor=actor, target=student.user, institution=student.institution
    )

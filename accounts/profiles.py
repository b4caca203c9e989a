"""Editing a person's profile and photo."""

from typing import Any

from django.core.files import File
from django.db import transaction

from accounts.models import User
from core import audit
from core.files import clean_image, delete_on_commit
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction

PROFILE_FIELDS = ["name", "family_name", "phone", "gender", "date_of_birth", "address", "bio"]


@transaction.atomic
def update_profile(user: User, values: dict[str, Any], *, actor: User) -> User:
    """The caller has established that `actor` is this person, or may act for them."""
    changed = assign(lock(user), values, PROFILE_FIELDS)
    if changed:
        validate(user, changed)
        user.save(update_fields=changed)
        description = f"The profile of {user} was changed"
        # Erasure looks for these in other records.
        before = {name: changed[name] for name in ("name", "phone") if changed.get(name)}
        fields = {"fields": list(changed)}
        audit.record(AuditAction.PROFILE_UPDATED, description, actor=actor, target=user, before=before, metadata=fields)
    return user


def set_avatar(user: User, upload: File | None) -> User:
    """Replace a person's photo, or remove it."""
    picture = clean_image(upload, longest_side=512, field="avatar") if upload is not None else None
    # Stored before the transaction, because storage may be across the network.
    field = user.avatar.field
    name = field.storage.save(field.generate_filename(user, str(picture.name)), picture) if picture else ""
    with transaction.atomic():
        delete_on_commit(lock(user).avatar.name)
        user.avatar = name
        user.save(update_fields=["avatar"])
    return user

"""Making, renaming and deleting categories."""

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_platform_admin
from core import audit
from core.errors import Conflict
from core.locks import lock
from core.lookups import save_unique, validate
from core.models import AuditAction
from courses.models import Category


@transaction.atomic
def create_category(name: str, *, actor: User) -> Category:
    require_platform_admin(actor)
    category = _save(Category(), name)
    audit.record(AuditAction.CATEGORY_CREATED, f"The category {category} was made", actor=actor, target=category)
    return category


@transaction.atomic
def rename_category(category: Category, name: str, *, actor: User) -> Category:
    require_platform_admin(actor)
    before = {"name": lock(category).name}
    _save(category, name)
    audit.record(
        AuditAction.CATEGORY_RENAMED,
        f"The category {category} was renamed",
        actor=actor,
        target=category,
        before=before,
    )
    return category


@transaction.atomic
def delete_category(category: Category, *, actor: User) -> None:
    """Its courses stay, with no category."""
    require_platform_admin(actor)
    audit.record(AuditAction.CATEGORY_DELETED, f"The category {category} was deleted", actor=actor, target=category)
    Category.objects.filter(pk=category.pk).delete()


def _save(category: Category, name: str) -> Category:
    category.name = name.strip()
    validate(category)
    save_unique(category, Conflict(_("There is already a category with this name."), "name"))
    return category

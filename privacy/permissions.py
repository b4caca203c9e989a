"""Who may ask for an erasure, and who decides it."""

from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_platform_admin
from core.errors import Forbidden


def require_asker(actor: User, user: User) -> None:
    """A platform admin may ask for someone who wrote in, such as a guardian for a child."""
    if actor != user:
        require_platform_admin(actor)


def require_eraser(actor: User, user: User) -> None:
    require_platform_admin(actor)
    if actor == user:
        raise Forbidden(_("Another platform admin has to confirm your own erasure."))

"""What a new site needs before anyone can use it."""

import secrets

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from accounts.models import Role, User
from accounts.registration import create_account
from core.actors import SYSTEM
from institutions.models import Institution

DEFAULT_ADMIN_EMAIL = "admin@example.org"


def ensure_home_institution() -> Institution:
    defaults = {"name": settings.SITE_NAME, "slug": "home", "code": "HOME"}
    return Institution.objects.get_or_create(is_home=True, defaults=defaults)[0]


@transaction.atomic
def ensure_platform_admin() -> tuple[User, str | None] | None:
    """Make the first platform admin if there is none. Gives them, with their password if it was made up here."""
    if User.objects.existing().filter(role=Role.PLATFORM_ADMIN).exists():
        return None
    generated = None if settings.ADMIN_PASSWORD else secrets.token_urlsafe(12)
    admin = create_account(
        name="Administrator",
        email=settings.ADMIN_EMAIL or DEFAULT_ADMIN_EMAIL,
        password=settings.ADMIN_PASSWORD or generated,
        role=Role.PLATFORM_ADMIN,
        email_verified_at=timezone.now(),
        actor=SYSTEM,
    )
    return admin, generated

"""Who may open the teaching pages."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.utils.translation import gettext as _

from accounts.middleware import SignedInRequest
from accounts.models import Role
from core.errors import Forbidden
from institutions.models.scopes import teaching_memberships


def teachers_only(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Turn students away. What a teacher then sees or does depends on the batches they teach."""

    @wraps(view)
    def guarded(request: SignedInRequest, **kwargs: Any) -> HttpResponse:
        user = request.user
        if user.role not in (Role.TEACHER, Role.PLATFORM_ADMIN) and not teaching_memberships(user).exists():
            raise Forbidden(_("This part of the site is for teachers."))
        return view(request, **kwargs)

    return login_required(guarded)

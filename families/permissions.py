"""Who is a guardian, and whose pages they may open. `records` keeps each page to the institution that named them."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpResponseBase
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from accounts.middleware import SignedInRequest
from accounts.models import User
from families import records
from institutions.models import Guardianship

signed_in = login_required(login_url="family_sign_in")


def is_guardian(user: User) -> bool:
    return Guardianship.objects.current().filter(guardian=user).exists()


def ward_page(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Turn the ward's id into the guardian's link to them. Any other child is not found."""

    @wraps(view)
    def guarded(request: SignedInRequest, ward_id: UUID, **kwargs: Any) -> HttpResponseBase:
        return view(request, records.find_ward(request.user, ward_id), **kwargs)

    return never_cache(require_safe(signed_in(guarded)))

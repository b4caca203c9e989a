"""A person's own details and photo."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from accounts import limits, profiles
from accounts.forms import PhotoForm, ProfileForm
from accounts.middleware import SignedInRequest
from accounts.models import User
from core import ratelimits
from core.forms import errors_on


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def profile(request: SignedInRequest) -> HttpResponse:
    if request.method != "POST":
        return _page(request)
    form = ProfileForm(request.POST, initial=_stored(request.user))
    if form.is_valid():
        with errors_on(form):
            profiles.update_profile(request.user, form.changes, actor=request.user)
            messages.success(request, _("Your details are saved."))
            return redirect("account_profile")
    return _page(request, form=form)


@login_required
@require_POST
def photo(request: SignedInRequest) -> HttpResponse:
    if "remove" in request.POST:
        profiles.set_avatar(request.user, None)
        messages.success(request, _("Your photo is removed."))
        return redirect("account_profile")
    form = PhotoForm(request.POST, request.FILES)
    if form.is_valid():
        ratelimits.enforce(request, "photo", limits.UPLOAD, f"user {request.user.pk}")
        with errors_on(form):
            profiles.set_avatar(request.user, form.cleaned_data["avatar"])
            messages.success(request, _("Your photo is saved."))
            return redirect("account_profile")
    return _page(request, photo_form=form)


def _page(
    request: SignedInRequest, *, form: ProfileForm | None = None, photo_form: PhotoForm | None = None
) -> HttpResponse:
    form = form or ProfileForm(initial=_stored(request.user))
    return render(request, "account/profile.html", {"form": form, "photo_form": photo_form or PhotoForm()})


def _stored(user: User) -> dict[str, Any]:
    return {name: getattr(user, name) for name in ProfileForm.base_fields}

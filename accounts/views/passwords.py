"""Forgetting, choosing and changing a password."""

from allauth.account import views as allauth
from allauth.account.adapter import get_adapter
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from accounts import limits
from accounts.credentials import codes, passwords
from accounts.errors import BadCode
from accounts.forms import AddressForm, ChangePasswordForm, ChoosePasswordForm
from accounts.middleware import SignedInRequest
from accounts.models import Purpose
from core import ratelimits
from core.forms import errors_on


class ForgotPasswordView(allauth.PasswordResetView):
    form_class = AddressForm
    template_name = "account/forgot_password.html"
    http_method_names = ["get", "head", "post"]

    def form_valid(self, form: AddressForm) -> HttpResponse:
        ratelimits.enforce(self.request, "forgot-password", limits.MAIL)
        passwords.send_reset_link(form.cleaned_data["email"])
        return redirect("account_reset_password_done")


@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def reset(request: HttpRequest) -> HttpResponse:
    """Where every reset link and invitation lands. Opening it uses nothing up, since mail scanners open links too."""
    response = _reset(request, request.GET.get("token", ""))
    # The address holds the token. "no-referrer" would also blank the Origin that the CSRF check needs.
    response["Referrer-Policy"] = "strict-origin"
    return response


def _reset(request: HttpRequest, token: str) -> HttpResponse:
    try:
        owner = codes.find_link(token, Purpose.RESET).user
    except BadCode as refusal:
        return render(request, "account/reset_refused.html", {"reason": refusal.message}, status=400)
    form = ChoosePasswordForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        ratelimits.enforce(request, "reset-password", limits.GUESS, f"user {owner.pk}")
        with errors_on(form):
            passwords.reset_by_link(token, form.cleaned_data["password"])
            messages.success(request, _("Your password is saved. Sign in with it."))
            return redirect("account_login")
    context = {"form": form, "email": owner.email, "is_first": not owner.has_usable_password()}
    return render(request, "account/reset.html", context)


@never_cache
@login_required
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def change(request: SignedInRequest) -> HttpResponse:
    user, forced = request.user, request.user.must_change_password
    form = ChangePasswordForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        ratelimits.enforce(request, "change-password", limits.GUESS, f"user {user.pk}")
        with errors_on(form):
            current, password = form.cleaned_data["current_password"], form.cleaned_data["password"]
            passwords.change_password(user, current, password, keep=request.sign_in)
            messages.success(request, _("Your password is changed, and your other devices are signed out."))
            return redirect(get_adapter(request).get_login_redirect_url(request) if forced else "account_profile")
    return render(request, "account/first_password.html" if forced else "account/change_password.html", {"form": form})

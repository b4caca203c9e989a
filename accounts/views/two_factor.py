"""The second step of signing in, and setting it up."""

from base64 import b64encode

from allauth.mfa.adapter import get_adapter
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from accounts import limits
from accounts.adapters import CodeStage
from accounts.allauth_internals import LoginStageController, generate_totp_secret
from accounts.authentication import sign_ins
from accounts.credentials import two_factor
from accounts.errors import NotAdmitted, OtpRequired, TooManyOtps
from accounts.forms import OtpForm, TwoFactorSetupForm
from accounts.middleware import STARTED, SignedInRequest
from accounts.models import SignIn
from accounts.permissions import ON_PAGES, must_have_two_factor
from core import ratelimits
from core.forms import errors_on
from core.secrets import decrypt, encrypt

#: Where the session keeps the secret being set up, which must outlast a reload when a phone switches apps.
OFFERED = "offered_secret"


@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def ask_for_code(request: HttpRequest) -> HttpResponse:
    stage = LoginStageController.enter(request, CodeStage.key)
    if stage is None:
        return redirect("account_login")
    form = OtpForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form, OtpRequired, TooManyOtps, NotAdmitted):
            code = form.cleaned_data["otp"]
            vars(request)[STARTED] = sign_ins.start(stage.login.user, SignIn.Kind.PAGES, allow=ON_PAGES, otp=code)
            return stage.exit()
    return render(request, "account/two_factor_code.html", {"form": form})


@never_cache
@login_required
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def settings(request: SignedInRequest) -> HttpResponse:
    return _manage(request) if request.user.has_two_factor else _set_up(request)


def _set_up(request: SignedInRequest) -> HttpResponse:
    user = request.user
    context = {"is_required": must_have_two_factor(user), "unconfirmed": user.email and not user.is_verified}
    if context["unconfirmed"]:
        return render(request, "account/two_factor_setup.html", context)
    if OFFERED not in request.session:
        request.session[OFFERED] = encrypt(generate_totp_secret())
    secret = decrypt(request.session[OFFERED])
    form = TwoFactorSetupForm(request.POST if request.method == "POST" else None, user=user)
    if form.is_valid():
        ratelimits.enforce(request, "two-factor", limits.GUESS, f"user {user.pk}")
        with errors_on(form, OtpRequired):
            code, password = form.cleaned_data["otp"], form.cleaned_data.get("current_password", "")
            codes = two_factor.turn_on(user, secret, code, password=password, keep=request.sign_in)
            del request.session[OFFERED]
            messages.success(request, _("Two-factor sign-in is on, and your other devices are signed out."))
            return _show(request, codes)
    link = get_adapter().build_totp_url(user, secret)
    picture = b64encode(get_adapter().build_totp_svg(link).encode()).decode()
    key = " ".join(secret[start : start + 4] for start in range(0, len(secret), 4))
    return render(request, "account/two_factor_setup.html", {**context, "form": form, "qr": picture, "key": key})


def _manage(request: SignedInRequest) -> HttpResponse:
    # Reloading the page of recovery codes posts the set-up form again, which names neither action.
    action = request.POST.get("action")
    user, form = request.user, OtpForm(request.POST if action in ("off", "renew") else None, focus=False)
    if form.is_valid():
        with errors_on(form, OtpRequired, TooManyOtps):
            if action == "renew":
                return _show(request, two_factor.renew_recovery_codes(user, form.cleaned_data["otp"]))
            two_factor.turn_off(user, form.cleaned_data["otp"])
            messages.success(request, _("Two-factor sign-in is off."))
            return redirect("account_two_factor")
    context = {"form": form, "left": two_factor.recovery_codes_left(user), "is_required": must_have_two_factor(user)}
    return render(request, "account/two_factor.html", context)


def _show(request: HttpRequest, codes: list[str]) -> HttpResponse:
    return render(request, "account/recovery_codes.html", {"codes": codes, "text": "\n".join(codes)})

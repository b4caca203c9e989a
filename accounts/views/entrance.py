"""Signing in, up and out, and confirming an address."""

from typing import Any

from allauth.account import views as allauth
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from accounts import limits, registration
from accounts.credentials import google, passwords, verification
from accounts.errors import EmailTaken
from accounts.forms import AddressForm, SignInForm, SignUpForm
from core import ratelimits
from core.forms import errors_on
from core.idempotency import always_kept

#: Where the session keeps the address that the "check your mail" page speaks of.
UNCONFIRMED = "unconfirmed_email"
#: Session key for the page to open after sign-up, since the mailed link does not carry it.
ONWARD = "after_sign_up"

VERIFIED = _("Your email address is confirmed.")
LINK_ERRORS = {
    "token_expired": _("That link has expired."),
    "invalid_token": _("That link is not right, or has been used. If you have confirmed your address, just sign in."),
}
ERRORS = {**LINK_ERRORS, "oauth_failed": _("Signing in with Google did not work. Try again, or use your password.")}


class SignInView(allauth.LoginView):
    form_class = SignInForm
    template_name = "account/sign_in.html"
    http_method_names = ["get", "head", "post"]

    def get_authenticated_redirect_url(self) -> str:
        if self.request.GET.get("verified") == "true":
            messages.success(self.request, VERIFIED)
        elif error := ERRORS.get(self.request.GET.get("error", "")):
            messages.error(self.request, error)
        return super().get_authenticated_redirect_url()

    def get_initial(self) -> dict[str, Any]:
        return {"login": self.request.session.get(UNCONFIRMED)}

    def get_next_url(self) -> str | None:
        onward = self.request.session.pop(ONWARD, None)
        return super().get_next_url() or onward

    def form_invalid(self, form: SignInForm) -> HttpResponse:
        if form.needs_verification:
            self.request.session[UNCONFIRMED] = form.user.email
        return super().form_invalid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        query = self.request.GET
        return super().get_context_data(
            google=google.is_configured(),
            verified=VERIFIED if query.get("verified") == "true" else "",
            error=ERRORS.get(query.get("error", "")),
            link_failed=query.get("error") in LINK_ERRORS,
            **kwargs,
        )


class SignUpView(allauth.SignupView):
    form_class = SignUpForm
    template_name = "account/sign_up.html"
    http_method_names = ["get", "head", "post"]

    def form_valid(self, form: SignUpForm) -> HttpResponse:
        ratelimits.enforce(self.request, "sign-up", limits.SIGN_UP)
        email = form.cleaned_data["email"]
        with errors_on(form):
            try:
                registration.sign_up(**form.cleaned_data)
            except EmailTaken:
                # Only the owner of the address learns that it has an account.
                passwords.remind_of_account(email)
            self.request.session.update({UNCONFIRMED: email, ONWARD: self.get_next_url()})
            return redirect("account_check_mail")
        return self.form_invalid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(google=google.is_configured(), **kwargs)


class SignOutView(allauth.LogoutView):
    template_name = "account/sign_out.html"


@never_cache
@require_http_methods(["GET", "HEAD"])
def check_mail(request: HttpRequest) -> HttpResponse:
    if not (email := request.session.get(UNCONFIRMED)):
        return redirect("account_resend")
    return render(request, "account/check_mail.html", {"email": email})


@always_kept
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def resend(request: HttpRequest) -> HttpResponse:
    form = AddressForm(
        request.POST if request.method == "POST" else None, initial={"email": request.session.get(UNCONFIRMED)}
    )
    if form.is_valid():
        ratelimits.enforce(request, "resend", limits.MAIL)
        request.session[UNCONFIRMED] = email = form.cleaned_data["email"]
        verification.resend_link(email)
        messages.success(request, _("If that address is waiting to be confirmed, a new link is on its way."))
        return redirect("account_profile" if request.user.is_authenticated else "account_check_mail")
    return render(request, "account/resend.html", {"form": form})

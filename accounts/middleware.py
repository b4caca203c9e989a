"""Links each Django session to a `SignIn` row, so that pages obey the same rules as tokens."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib.auth.middleware import AuthenticationMiddleware
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.signals import user_logged_in, user_logged_out
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.authentication import sign_ins
from accounts.models import SignIn, User
from accounts.permissions import ON_PAGES, lacks_two_factor
from core.errors import DomainError

SESSION_KEY = "sign_in"
#: The request attribute in which the two-factor page passes the `SignIn` that it has started.
STARTED = "started_sign_in"

View = TypeVar("View", bound=Callable[..., Any])


class SignedInRequest(HttpRequest):
    """The type of a request behind `login_required`."""

    user: User
    sign_in: SignIn


def open_during_password_change(view: View) -> View:
    """Mark a page that a person who must change their password, or set up two-factor sign-in, can still reach."""
    view.open_during_password_change = True  # type: ignore[attr-defined]
    return view


def open_during_two_factor_setup(view: View) -> View:
    view.open_during_two_factor_setup = True  # type: ignore[attr-defined]
    return view


class SignInMiddleware(AuthenticationMiddleware):
    def process_request(self, request: HttpRequest) -> None:
        sign_in = None
        if sign_in_id := request.session.get(SESSION_KEY):
            try:
                sign_in = sign_ins.resume(sign_in_id, ON_PAGES)
            except DomainError:
                request.session.flush()
        vars(request).update(sign_in=sign_in, user=sign_in.user if sign_in else AnonymousUser())

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        if not isinstance(request.user, User) or getattr(view, "open_during_password_change", False):
            return None
        if request.user.must_change_password:
            return redirect("account_change_password")
        if lacks_two_factor(request.user) and not getattr(view, "open_during_two_factor_setup", False):
            return redirect("account_two_factor")
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # Some proxies ignore Vary, and on a shared computer Back would show the last person's pages.
        response.setdefault("Cache-Control", "no-store" if getattr(request, "sign_in", None) else "private, no-cache")
        return response


@receiver(user_logged_in)
def start_page_sign_in(request: HttpRequest, user: User, **_: Any) -> None:
    if earlier := getattr(request, "sign_in", None):
        sign_ins.end(SignIn.objects.filter(pk=earlier.pk))
    sign_in = vars(request).pop(STARTED, None) or sign_ins.start(user, SignIn.Kind.PAGES, allow=ON_PAGES)
    request.session[SESSION_KEY] = str(sign_in.pk)
    vars(request)["sign_in"] = sign_in


@receiver(user_logged_out)
def end_page_sign_in(request: HttpRequest, **_: Any) -> None:
    if sign_in := getattr(request, "sign_in", None):
        sign_ins.sign_out(sign_in)

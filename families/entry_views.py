"""The pages that a guardian reaches without being signed in."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from accounts import limits
from accounts.allauth_internals import get_next_redirect_url, perform_login
from accounts.errors import BadCode
from accounts.forms import AddressForm
from core import ratelimits
from families import entry, subscriptions

LONGEST_DESTINATION = 200

shown_or_sent = require_http_methods(["GET", "HEAD", "POST"])


@never_cache
@shown_or_sent
def sign_in(request: HttpRequest) -> HttpResponse:
    form = AddressForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        email = form.cleaned_data["email"]
        ratelimits.enforce_for_account(request, "family-link", limits.MAIL, email)
        entry.send_link(email, _destination(request))
        return redirect("family_link_sent")
    return render(request, "family/sign_in.html", {"form": form, "next": _destination(request) or reverse("family")})


@never_cache
@shown_or_sent
def enter(request: HttpRequest) -> HttpResponse:
    """Where the link lands. Only the button on it signs in, since mail scanners open links too."""
    try:
        link = entry.find_link(request.GET.get("token", ""))
        if request.method == "POST":
            return perform_login(request, entry.use_link(link), redirect_url=_destination(request) or reverse("family"))
    except BadCode as refusal:
        return _unreferred(render(request, "family/link_refused.html", {"reason": refusal.message}, status=400))
    context = {"email": link.email, "drops_password": link.user.has_usable_password() and not link.user.is_verified}
    return _unreferred(render(request, "family/enter.html", context))


# A mail program posts here by itself (RFC 8058), with no cookie. The token alone authorises the request.
@csrf_exempt
@never_cache
@shown_or_sent
def unsubscribe(request: HttpRequest) -> HttpResponse:
    guardian, topic = subscriptions.read_token(request.GET.get("token", ""))
    if request.method == "POST":
        subscriptions.choose(guardian, {topic.value: False})
    context = {"topic": topic, "is_on": getattr(subscriptions.choices_of(guardian), topic.value)}
    return _unreferred(render(request, "family/unsubscribe.html", context))


def _destination(request: HttpRequest) -> str:
    """A stranger can ask for the link, so it leads nowhere but to a family page."""
    wanted = get_next_redirect_url(request) or ""
    is_ours = wanted.startswith(reverse("family")) and not {".", "%", "\\"} & set(wanted)
    return wanted if is_ours and len(wanted) <= LONGEST_DESTINATION else ""


def _unreferred(response: HttpResponse) -> HttpResponse:
    # The address holds a token. "no-referrer" would also blank the Origin that the CSRF check needs.
    response["Referrer-Policy"] = "strict-origin"
    return response

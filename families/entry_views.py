"""The pages that a guardian reaches without being signed in."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from accounts import limits
from accounts.allauth_internals import get_next_redirect_url, perform_login
from accounts.errors import BadCode, NotAdmitted
from core import ratelimits
from core.forms import errors_on
from core.idempotency import always_kept
from families import entry, phone_entry, subscriptions
from families.entry_forms import ContactForm, SlipForm, TextCodeForm

LONGEST_DESTINATION = 200
#: Where the session keeps the phone as typed, and the page to open. Its owner can read it, so it says no more.
TEXTED = "texted"

shown_or_sent = require_http_methods(["GET", "HEAD", "POST"])


@always_kept
@never_cache
@shown_or_sent
def sign_in(request: HttpRequest) -> HttpResponse:
    form = ContactForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        typed = form.cleaned_data["email"]
        if "@" not in typed:
            ratelimits.enforce_for_account(request, "family-link", limits.MAIL, _limit_key(typed))
            phone_entry.send_codes(typed)
            request.session[TEXTED] = typed, _destination(request)
            return redirect("family_code")
        ratelimits.enforce_for_account(request, "family-link", limits.MAIL, typed)
        entry.send_link(typed, _destination(request))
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


@never_cache
@sensitive_post_parameters()
@shown_or_sent
def code(request: HttpRequest) -> HttpResponse:
    if TEXTED not in request.session:
        return redirect("family_sign_in")
    phone, destination = request.session[TEXTED]
    form = TextCodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        ratelimits.enforce_for_account(request, "family-code", limits.GUESS, _limit_key(phone))
        with errors_on(form, NotAdmitted):
            guardian = phone_entry.use_code(phone, form.cleaned_data["code"])
            del request.session[TEXTED]
            return perform_login(request, guardian, redirect_url=destination or reverse("family"))
    context = {"form": form, "phone": phone, "next": destination}
    return render(request, "family/code.html", context, status=400 if form.errors else 200)


@never_cache
@sensitive_post_parameters()
@shown_or_sent
def slip(request: HttpRequest) -> HttpResponse:
    """A slip's QR code only fills in the form, since a phone may open an address just to preview it."""
    form = SlipForm(request.POST if request.method == "POST" else None, initial={"code": request.GET.get("code")})
    if form.is_valid():
        ratelimits.enforce(request, "family-slip", limits.GUESS)
        with errors_on(form, NotAdmitted):
            guardian = phone_entry.use_slip(form.cleaned_data["code"])
            return perform_login(request, guardian, redirect_url=reverse("family"))
    return _unreferred(render(request, "family/slip.html", {"form": form}))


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


def _limit_key(phone: str) -> str:
    """The last digits, which are the same however a number is written."""
    return min(phone_entry.readings_of(phone).values(), default="")[-7:]


def _unreferred(response: HttpResponse) -> HttpResponse:
    # The address holds a token. "no-referrer" would also blank the Origin that the CSRF check needs.
    response["Referrer-Policy"] = "strict-origin"
    return response

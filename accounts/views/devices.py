"""Where a person is signed in."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from accounts.authentication import sign_ins
from accounts.middleware import SignedInRequest
from accounts.models import SignIn

PAGE_SIZE = 20
#: Text in the User-Agent header, and the name to show. The first match wins: Edge's header also names Chrome.
BROWSERS = {
    "Edg": "Edge",
    "OPR/": "Opera",
    "SamsungBrowser/": "Samsung Internet",
    "Firefox/": "Firefox",
    "FxiOS/": "Firefox",
    "Chrome/": "Chrome",
    "CriOS/": "Chrome",
    "Safari/": "Safari",
}
SYSTEMS = {
    "Android": "Android",
    "iPhone": "iPhone",
    "iPad": "iPad",
    "Windows": "Windows",
    "CrOS": "ChromeOS",
    "Macintosh": "macOS",
    "Linux": "Linux",
}


@login_required
@require_safe
def devices(request: SignedInRequest) -> HttpResponse:
    others = request.user.sign_ins.live().exclude(pk=request.sign_in.pk).order_by("-last_seen_at", "pk")
    page = Paginator(others, PAGE_SIZE).get_page(request.GET.get("page"))
    rows = [(sign_in, *_describe(sign_in)) for sign_in in [request.sign_in, *page]]
    return render(request, "account/devices.html", {"rows": rows, "page_obj": page})


@login_required
@require_POST
def sign_out_one(request: SignedInRequest, sign_in_id: UUID) -> HttpResponse:
    sign_ins.sign_out_device(request.user, sign_in_id)
    messages.success(request, _("That device is signed out."))
    return redirect("account_devices")


@login_required
@require_POST
def sign_out_all(request: SignedInRequest) -> HttpResponse:
    sign_ins.sign_out_everywhere(request.user, actor=request.user)
    messages.success(request, _("You are signed out on every device."))
    return redirect("account_login")


def _describe(sign_in: SignIn) -> tuple[str, str]:
    """A name that its owner will recognise, and an icon."""
    browser, system = (
        next((name for text, name in names.items() if text in sign_in.user_agent), "") for names in (BROWSERS, SYSTEMS)
    )
    program = browser or sign_in.get_kind_display()
    name = _("%(program)s on %(system)s") % {"program": program, "system": system} if system else program
    is_phone = sign_in.kind == SignIn.Kind.DEVICE or system in ("Android", "iPhone")
    return name, "smartphone" if is_phone else "monitor"

"""The pages that anyone may open."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from admissions import applications, public, waiting
from admissions.forms import ApplicationForm
from core import ratelimits
from core.errors import NotFound, TooManyRequests
from core.forms import errors_on, show_error
from core.lookups import fetch
from institutions.models import Institution

#: Applications, and forms with files whether or not they are taken. Each is counted by network address, and in all.
LIMITS = {"applications": ("10/h", "300/d"), "documents": ("20/h", "600/d")}
#: Where the session keeps the reference of the last application.
SENT = "application"


@require_safe
def batches(request: HttpRequest, slug: str) -> HttpResponse:
    context = _context(slug)
    listed = public.listed_batches(context["institution"])
    rows = waiting.with_demand(listed).select_related("timetable__subject", "timetable__days", "timetable__times")
    context["batches"] = [(batch, waiting.free_to_newcomers(batch)) for batch in rows]
    return render(request, "admissions/batches.html", context | {"today": context["institution"].today()})


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def apply(request: HttpRequest, slug: str) -> HttpResponse:
    context = _context(slug)
    institution = context["institution"]
    listed = public.listed_batches(institution)
    if request.method != "POST":
        form = ApplicationForm(institution, listed, initial={"batch": request.GET.get("batch")})
        return render(request, "admissions/apply.html", context | {"form": form})
    form, status, headers = ApplicationForm(institution, listed, request.POST, request.FILES), 400, {}
    try:
        with errors_on(form):
            if not context["public_form"].is_open:
                raise applications.FormClosed
            if request.FILES:
                _count(request, institution, "documents")
            form.hold_documents()
            if form.is_valid():
                _count(request, institution, "applications")
                application = applications.apply(institution, form.child, form.guardians, form.documents)
                request.session[SENT] = [slug, application.reference]
                return redirect("admission_sent", slug)
    except TooManyRequests as error:
        cause = _("Too many forms have come lately, so this was not sent. Try later, or contact the office.")
        show_error(form, TooManyRequests(cause))
        status, headers = error.status, {"Retry-After": str(error.retry_after)}
    response = render(request, "admissions/apply.html", context | {"form": form}, status=status)
    for name, value in headers.items():
        response[name] = value
    return response


@never_cache
@require_safe
def sent(request: HttpRequest, slug: str) -> HttpResponse:
    context = _context(slug)
    sent_to, reference = request.session.get(SENT, ("", ""))
    if sent_to != slug:
        return redirect("admission_apply", slug)
    return render(request, "admissions/sent.html", context | {"reference": reference})


def _context(slug: str) -> dict[str, Any]:
    """An institution that has neither set up its form nor listed a batch has no public pages."""
    institution = fetch(Institution.objects.filter(is_active=True), slug=slug)
    form = public.form_of(institution)
    if form._state.adding and not public.listed_batches(institution).exists():
        raise NotFound
    return {"institution": institution, "public_form": form}


def _count(request: HttpRequest, institution: Institution, what: str) -> None:
    for_each, in_all = LIMITS[what]
    ratelimits.enforce(request, f"admission-{what}", for_each)
    ratelimits.enforce(request, f"admission-{what}.institution", in_all, str(institution.pk))

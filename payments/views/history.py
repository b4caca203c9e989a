"""A person's payments and dues, with their receipts and proofs."""

from pathlib import PurePosixPath
from uuid import UUID

from csp.decorators import csp_replace
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.clickjacking import xframe_options_sameorigin
from django.views.decorators.http import require_safe

from accounts.authentication.downloads import with_reader
from accounts.models import User, Visitor
from core.admin import actor_of
from core.errors import NotSignedIn
from core.files import serve_file
from core.lookups import fetch
from institutions.models import Duty
from payments.errors import PaymentNotFound
from payments.models import Due, Payment

PAGE_SIZE = 25


@login_required
@require_safe
def payments(request: HttpRequest) -> HttpResponse:
    rows = Payment.objects.history_of(actor_of(request)).select_related("student")
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "payments/history.html", {"page_obj": page})


@login_required
@require_safe
def payment(request: HttpRequest, payment_id: UUID) -> HttpResponse:
    return render(request, "payments/payment.html", {"payment": _visible(request, payment_id)})


@login_required
@require_safe
def receipt(request: HttpRequest, payment_id: UUID) -> HttpResponse:
    # Loaded on first use: the PDF library takes 20 MB in each process.
    from payments.receipts import receipt_of

    paid = _visible(request, payment_id)
    return receipt_of(paid).download(f"receipt-{paid.receipt_number}.pdf")


@require_safe
@with_reader
@xframe_options_sameorigin
@csp_replace({"frame-ancestors": ["'self'"], "object-src": ["'self'"]})  # type: ignore[arg-type]
def proof(request: HttpRequest, reader: Visitor, payment_id: UUID) -> HttpResponseBase:
    """Only for the payer and staff: a student does not see a guardian's bank slip. Admin shows a PDF in an iframe."""
    if not isinstance(reader, User):
        raise NotSignedIn
    theirs = Payment.objects.filter(payer=reader) | Payment.objects.managed_by(reader, Duty.MONEY)
    shown = fetch(theirs, PaymentNotFound, uuid=payment_id)
    name = shown.proof.name or ""
    return serve_file(request, name, filename=f"proof-{shown.pk}{PurePosixPath(name).suffix}")


@login_required
@require_safe
def fees(request: HttpRequest) -> HttpResponse:
    dues = Due.objects.filter(student=actor_of(request)).with_review().select_related("institution")
    page = Paginator(dues.unpaid_first(), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "payments/fees.html", {"page_obj": page})


def _visible(request: HttpRequest, payment_id: UUID) -> Payment:
    rows = Payment.objects.visible_to(actor_of(request))
    related = rows.select_related("student", "payer", "institution", "course", "plan", "due")
    return fetch(related, PaymentNotFound, uuid=payment_id)

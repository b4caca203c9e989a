"""One checkout page for a course, a pass or a fee."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from accounts.models import User
from core import ratelimits
from core.admin import actor_of
from core.errors import Conflict, Invalid, NotFound
from core.forms import errors_on
from core.lookups import fetch
from courses.errors import CourseNotFound
from courses.models import Course
from payments.banks import bank_details
from payments.checkout import Transfer, submit_payment
from payments.errors import BadCoupon, CourseIsFree, NotOnSale
from payments.forms import TransferForm
from payments.models import Due, PassPlan
from payments.permissions import may_pay
from payments.quotes import Item, Quote, pending_payment, quote

shown_or_sent = require_http_methods(["GET", "HEAD", "POST"])


@login_required
@shown_or_sent
def course_checkout(request: HttpRequest, slug: str) -> HttpResponse:
    course = fetch(Course.objects.published(), CourseNotFound, slug=slug)
    return _checkout(request, course, actor_of(request), back=course.get_absolute_url())


@login_required
@shown_or_sent
def pass_checkout(request: HttpRequest, plan_id: UUID) -> HttpResponse:
    plan = fetch(PassPlan.objects.on_sale(), NotOnSale, pk=plan_id)
    return _checkout(request, plan, actor_of(request), back="catalog")


@login_required
@shown_or_sent
def due_checkout(request: HttpRequest, due_id: UUID) -> HttpResponse:
    due = fetch(Due.objects.select_related("student", "institution"), pk=due_id)
    if not may_pay(actor_of(request), due):
        raise NotFound
    return _checkout(request, due, due.student, back="fees" if due.student == request.user else "family")


def _checkout(request: HttpRequest, item: Item, student: User, *, back: str) -> HttpResponse:
    payer = actor_of(request)
    if waiting := pending_payment(student, item):
        messages.info(request, _("A payment for this is already under review."))
        return redirect(waiting)
    code, coupon_error = request.GET.get("coupon", "").strip(), ""
    if code:
        ratelimits.enforce(request, "coupons", "20/m", f"user {payer.pk}")
    try:
        offer = quote(student, item, coupon_code=code, renewing=True)
    except BadCoupon as error:
        offer, coupon_error = quote(student, item, renewing=True), error.message
    except (Conflict, CourseIsFree) as error:
        messages.info(request, error.message)
        return redirect(back)

    form = TransferForm(initial={"payer_name": payer.name, "payer_phone": payer.phone})
    if request.method == "POST":
        ratelimits.enforce(request, "checkout", "20/m", f"user {payer.pk}")
        form = TransferForm(request.POST, request.FILES)
        is_valid = form.is_valid()
        with errors_on(form):
            _check_total(request.POST.get("total"), offer)
            if is_valid or not offer.total:
                transfer = form.transfer() if offer.total else Transfer()
                coupon_code = code if offer.coupon else ""
                return redirect(submit_payment(item, transfer, actor=payer, coupon_code=coupon_code, renewing=True))
    context = {
        "offer": offer,
        "total": f"{offer.total:.2f}",
        "student": student,
        "form": form,
        "code": code,
        "coupon_error": coupon_error,
        "bank": bank_details(offer.institution),
        "plans": PassPlan.objects.on_sale() if isinstance(item, PassPlan) else [],
    }
    return render(request, "payments/checkout.html", context)


def _check_total(shown: str | None, offer: Quote) -> None:
    if shown != f"{offer.total:.2f}":
        raise Invalid(_("The total has changed since you opened this page. Check it, then send the form again."))

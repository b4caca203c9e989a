"""What providers tell the site: what became of a text, and what its recipient replied.

A report of a delivery that is gone is answered as any other, since a provider would only send it again.
"""

import json
from contextlib import suppress
from uuid import UUID

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods, require_POST

from core.errors import Forbidden, Invalid
from notifications import deliveries, opt_outs
from notifications.channels import gateway, twilio, whatsapp
from notifications.models import Channel, Delivery

Status = Delivery.Status


@csrf_exempt
@require_POST
def twilio_report(request: HttpRequest, delivery_id: UUID) -> HttpResponse:
    _require_signature(request)
    status, written = request.POST.get("MessageStatus"), request.POST.get("ErrorCode", "")
    code = int(written) if written.isdecimal() and len(written) < 10 else 0
    if code == twilio.STOPPED:
        opt_outs.take_reply(request.POST.get("To", "").removeprefix(whatsapp.PREFIX), "STOP")
    if status in ("delivered", "read"):
        deliveries.report(delivery_id, Status.DELIVERED)
    elif status in ("failed", "undelivered", "canceled"):
        deliveries.report(delivery_id, Status.FAILED, twilio.explain(code), is_refused=code in twilio.BAD_NUMBER)
    elif status in ("accepted", "queued", "sending", "sent"):
        deliveries.report_taken(delivery_id)
    return HttpResponse(status=204)


@csrf_exempt
@require_POST
def twilio_reply(request: HttpRequest) -> HttpResponse:
    _require_signature(request)
    # Twilio names the meaning of a keyword that the operator has added, such as one in another language.
    text = request.POST.get("OptOutType") or request.POST.get("Body", "")
    opt_outs.take_reply(request.POST.get("From", "").removeprefix(whatsapp.PREFIX), text)
    return HttpResponse("<Response/>", content_type="text/xml")


@csrf_exempt
@require_http_methods(["GET", "POST"])
def gateway_report(request: HttpRequest) -> HttpResponse:
    fields = _gateway_fields(request)
    try:
        delivery_id = UUID(request.GET.get("delivery") or fields["id"])
    except ValueError:
        raise Invalid(_("The report does not say which text it is about.")) from None
    status = fields["status"].strip().casefold()
    if Delivery.objects.filter(pk=delivery_id, channel=Channel.SMS).exists():
        if status in settings.SMS_GATEWAY_DELIVERED:
            deliveries.report(delivery_id, Status.DELIVERED)
        elif status in settings.SMS_GATEWAY_FAILED:
            reason = _("The SMS gateway could not deliver it (%(status)s).") % {"status": status}
            deliveries.report(delivery_id, Status.FAILED, reason, is_refused=False)
    return HttpResponse("OK", content_type="text/plain")


@csrf_exempt
@require_http_methods(["GET", "POST"])
def gateway_reply(request: HttpRequest) -> HttpResponse:
    fields = _gateway_fields(request)
    if not fields["from"]:
        raise Invalid(_("The reply does not say whom it is from."))
    opt_outs.take_reply(opt_outs.number_meant(fields["from"]), fields["text"])
    # Some gateways text the answer's body back to the person.
    return HttpResponse(content_type="text/plain")


def _require_signature(request: HttpRequest) -> None:
    if not twilio.is_signed(request.get_full_path(), request.POST, request.headers.get("X-Twilio-Signature", "")):
        raise Forbidden


def _gateway_fields(request: HttpRequest) -> dict[str, str]:
    """From the query, a form or a JSON object, once the address has shown the secret."""
    if not gateway.is_secret(request.GET.get("key", "")):
        raise Forbidden
    given = request.GET.dict() | request.POST.dict()
    if request.content_type == "application/json":
        with suppress(ValueError, TypeError, RecursionError):
            given |= json.loads(request.body)
    return {name: str(given.get(settings.SMS_GATEWAY_FIELDS.get(name, name), "")) for name in gateway.FIELDS}

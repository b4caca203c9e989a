"""What `static/js/push.js` calls, and the service worker that it installs."""

from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST, require_safe

from accounts.middleware import SignedInRequest, open_during_password_change
from core.errors import Invalid
from core.idempotency import repeatable
from notifications import subscriptions
from notifications.channels import push_keys
from notifications.models.addresses import SUBSCRIBED_FOR


@open_during_password_change
@require_safe
def service_worker(request: HttpRequest) -> HttpResponse:
    """A worker's scope is the folder that it is served from, so it cannot be a static file."""
    script = render_to_string("service-worker.js")
    return HttpResponse(script, content_type="text/javascript; charset=utf-8", headers={"Cache-Control": "no-cache"})


@require_safe
@login_required
def state(request: SignedInRequest) -> HttpResponse:
    is_on = subscriptions.in_browser(request).filter(user=request.user).exists()
    return JsonResponse({"key": push_keys.public_key(), "isOn": is_on})


@repeatable
@require_POST
@login_required
def turn_on(request: SignedInRequest) -> HttpResponse:
    endpoint, public_key, secret = (request.POST.get(name, "") for name in ("endpoint", "p256dh", "auth"))
    earlier = subscriptions.in_browser(request)
    try:
        subscription = subscriptions.subscribe(request.sign_in, endpoint, public_key, secret, replacing=earlier)
    except Invalid as error:
        return JsonResponse({"error": error.message}, status=error.status)
    response = HttpResponse(status=204)
    value, secure = str(subscription.pk), settings.SESSION_COOKIE_SECURE
    response.set_cookie(subscriptions.COOKIE, value, SUBSCRIBED_FOR, secure=secure, httponly=True, samesite="Lax")
    return response


@repeatable
@require_POST
@login_required
def turn_off(request: SignedInRequest) -> HttpResponse:
    subscriptions.in_browser(request).delete()
    response = HttpResponse(status=204)
    response.delete_cookie(subscriptions.COOKIE, samesite="Lax")
    return response

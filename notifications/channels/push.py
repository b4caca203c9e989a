"""Web push, to each browser in which a person has asked for it."""

import json
import time
from urllib.parse import urlsplit

from django.conf import settings
from django.utils.translation import gettext as _

from accounts.models import User
from core.errors import Unavailable
from notifications import subscriptions
from notifications.channels import http, push_keys
from notifications.channels.base import Receipt, Refused
from notifications.models import PushSubscription

#: How long a push service keeps a push for a device that is off.
KEPT_SECONDS = 3 * 24 * 3600
SIGNED_FOR_SECONDS = 12 * 3600


def send(user: User, *, title: str, body: str, path: str, tag: str, is_urgent: bool) -> Receipt:
    """It is sent once any browser's service has taken it. Trying again for another would repeat it on that one."""
    payload = json.dumps({"title": title, "body": body, "path": path, "tag": tag}, ensure_ascii=False).encode()
    is_taken, errors = False, []
    for subscription in PushSubscription.objects.live().filter(user=user):
        try:
            _send_to(subscription, payload, is_urgent=is_urgent)
            is_taken = True
        except (Refused, Unavailable) as error:
            errors.append(error)
    if is_taken:
        return Receipt()
    raise next((each for each in errors if isinstance(each, Unavailable)), errors[0] if errors else _gone())


def _send_to(subscription: PushSubscription, payload: bytes, *, is_urgent: bool) -> None:
    # It brings aiohttp, which a web process has no use for.
    from pywebpush import Vapid, WebPusher

    if not subscriptions.is_known_service(subscription.endpoint):
        subscription.delete()
        raise _gone()
    service, provider = urlsplit(subscription.endpoint), _("The browser’s push service")
    claims = {
        "aud": f"{service.scheme}://{service.netloc}",
        "sub": f"https://{urlsplit(settings.SITE_URL).hostname}",
        "exp": int(time.time()) + SIGNED_FOR_SECONDS,
    }
    headers = {
        **Vapid(push_keys.private_key(), {"no-strict": True}).sign(claims),
        "Content-Encoding": "aes128gcm",
        "TTL": str(KEPT_SECONDS),
        "Urgency": "high" if is_urgent else "normal",
    }
    keys = {"p256dh": subscription.public_key, "auth": subscription.secret}
    # pywebpush only encrypts. Its own sending follows redirects, and puts the address in its errors.
    sealed = WebPusher({"endpoint": subscription.endpoint, "keys": keys}).encode(payload)["body"]
    reply = http.call(provider, "POST", subscription.endpoint, content=sealed, headers=headers)
    if reply.status in (404, 410):
        subscription.delete()
        raise _gone()
    if reply.is_busy:
        raise http.busy(provider, reply)
    if not reply.is_success:
        raise Refused(_("The browser’s push service refused it (%(status)d).") % {"status": reply.status})


def _gone() -> Refused:
    return Refused(_("None of their browsers shows notifications any more."))

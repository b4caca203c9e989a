"""Which browsers show whose notifications.

A subscription belongs to a sign-in, and stops when that is ended. It outlasts one that only expires, since a parent may
not open the site for months. A cookie names it, so that the next sign-in in that browser renews or removes it.
"""

import re
from contextlib import suppress
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

from cryptography.hazmat.primitives.asymmetric import ec
from django.contrib.auth.signals import user_logged_in
from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

# Importing this connects the receiver that starts a sign-in, which has to run before the one below.
from accounts.middleware import SignedInRequest
from accounts.models import SignIn, User
from accounts.signals import sign_ins_needed
from core.errors import Invalid
from core.locks import lock
from notifications.channels import push_keys
from notifications.models import PushSubscription

COOKIE = "push"
MOST_BROWSERS = 10
#: The browser supplies the address, so without this anyone could have the site call any machine.
KNOWN_SERVICES = re.compile(
    r"https://(fcm\.googleapis\.com|android\.googleapis\.com|jmt17\.google\.com|updates\.push\.services\.mozilla\.com"
    r"|([a-z0-9-]{1,63}\.){1,3}(notify\.windows|push\.apple)\.com)/[!-~]*"
)


def is_known_service(endpoint: str) -> bool:
    return len(endpoint) <= 1000 and bool(KNOWN_SERVICES.fullmatch(endpoint))


def in_browser(request: HttpRequest) -> QuerySet[PushSubscription]:
    """The subscription of the browser that sent this, whoever's it is."""
    with suppress(ValueError):
        return PushSubscription.objects.filter(pk=UUID(request.COOKIES.get(COOKIE, "")))
    return PushSubscription.objects.none()


@transaction.atomic
def subscribe(
    sign_in: SignIn, endpoint: str, public_key: str, secret: str, *, replacing: QuerySet[PushSubscription]
) -> PushSubscription:
    """Past the limit, the person's oldest browser makes way."""
    if not is_known_service(endpoint):
        raise Invalid(_("This browser uses a push service that the site does not know."), "endpoint")
    values = {"endpoint": endpoint, "sign_in": sign_in, "created_at": timezone.now(), **_keys(public_key, secret)}
    # With an id that follows from the address, two tabs that subscribe at once set the same cookie.
    user, pk = lock(sign_in.user), uuid5(NAMESPACE_URL, endpoint)
    replacing.exclude(pk=pk).delete()
    subscription = PushSubscription.objects.update_or_create(pk=pk, defaults={"user": user, **values})[0]
    others = user.push_subscriptions.exclude(pk=pk)
    kept = list(others.live().order_by("-created_at").values_list("pk", flat=True)[: MOST_BROWSERS - 1])
    others.exclude(pk__in=kept).delete()
    return subscription


@receiver(user_logged_in)
def follow_sign_in(request: SignedInRequest, user: User, **_kwargs: Any) -> None:
    in_browser(request).exclude(user=user).delete()
    in_browser(request).update(sign_in=request.sign_in)


@receiver(sign_ins_needed)
def subscribed_sign_ins(**_kwargs: Any) -> QuerySet[Any]:
    return PushSubscription.objects.live().values("sign_in")


def _keys(public_key: str, secret: str) -> dict[str, str]:
    with suppress(ValueError):
        point, raw_secret = push_keys.decode(public_key), push_keys.decode(secret)
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
        if (len(point), len(raw_secret)) == (65, 16):
            return {"public_key": push_keys.encode(point), "secret": push_keys.encode(raw_secret)}
    raise Invalid(_("This browser’s keys could not be read."))

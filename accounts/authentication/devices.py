"""How many devices a person may be signed in on through the phone app."""

from django.db import transaction
from django.utils import timezone

from accounts.models import DeviceLimit, SignIn, User
from accounts.permissions import require_platform_admin
from core import audit
from core.locks import lock
from core.lookups import validate
from core.models import AuditAction, Severity


def limit_setting() -> DeviceLimit:
    return DeviceLimit.objects.get_or_create(pk=1)[0]


@transaction.atomic
def set_limit(devices: int | None, *, actor: User) -> None:
    """None lifts the limit. A lower one applies to each person at their next sign-in."""
    require_platform_admin(actor)
    setting = lock(limit_setting())
    before, setting.devices = setting.devices, devices
    validate(setting)
    setting.save()
    audit.record(
        AuditAction.DEVICE_LIMIT_CHANGED,
        f"The device limit was set to {devices or 'none'}",
        actor=actor,
        severity=Severity.WARNING,
        before={"devices": before},
        after={"devices": devices},
    )


def make_room(user: User, device_id: str) -> None:
    """End this device's earlier sign-in, and the oldest ones past the limit. The caller holds the user's lock."""
    held, now = user.sign_ins.live().filter(kind=SignIn.Kind.DEVICE), timezone.now()
    if device_id:
        held.filter(device_id=device_id).update(ended_at=now, ending=SignIn.Ending.REVOKED)
    limit = DeviceLimit.objects.values_list("devices", flat=True).first()
    if limit and (oldest := list(held.order_by("-created_at").values_list("pk", flat=True)[limit - 1 :])):
        held.filter(pk__in=oldest).update(ended_at=now, ending=SignIn.Ending.DEVICE_LIMIT)
        description = f"{user} passed the limit of {limit} device(s), so the oldest was signed out"
        audit.record(AuditAction.DEVICE_BLOCKED, description, actor=user, target=user, severity=Severity.WARNING)

"""Starting, resuming, renewing and ending sign-ins."""

from datetime import timedelta
from uuid import UUID

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from accounts import limits
from accounts.authentication import devices
from accounts.credentials.otp import spend as spend_otp
from accounts.errors import BadCredentials, BadToken, DeviceBlocked, OtpRequired, PasswordChangeRequired, TokenExpired
from accounts.models import SignIn, SpentToken, User
from accounts.permissions import Allow, admit, require_platform_admin
from core import audit, ratelimits
from core.actors import SYSTEM
from core.disk import best_effort
from core.locks import lock
from core.lookups import fetch
from core.models import AuditAction, Severity
from core.prepared import prepared
from core.requests import caller
from core.secrets import digest, new_token
from core.text import fold

LIFETIMES = {
    SignIn.Kind.PAGES: timedelta(days=14),
    SignIn.Kind.CLIENT: timedelta(days=7),
    SignIn.Kind.DEVICE: timedelta(days=30),
}
TEMPORARY_LIFETIME = timedelta(hours=1)
SEEN_EVERY = timedelta(minutes=15)


def check_credentials(request: HttpRequest, identifier: str, password: str, *, rate: str = limits.GUESS) -> User:
    """The person with this email, username or id and this password. Whether they may come in is `start`'s question."""
    ratelimits.enforce_for_account(request, "sign-in", rate, fold(identifier))
    user = User.objects.existing().known_as(identifier).first()
    if user is None:
        # Take as long as a real check, so that the time does not tell which accounts exist.
        make_password(password)
        raise BadCredentials
    if not user.check_password(password):
        audit.record(
            AuditAction.LOGIN_FAILED, f"Wrong password for {user}", actor=SYSTEM, target=user, severity=Severity.WARNING
        )
        raise BadCredentials
    return user


def start(
    user: User,
    kind: SignIn.Kind,
    *,
    allow: Allow = Allow.NONE,
    otp: str = "",
    device_id: str = "",
    temporary: bool = False,
) -> SignIn:
    """Sign in a person who has proved who they are. Whatever the proof, one with two-factor sign-in also needs `otp`.

    With `otp`, call this outside any transaction, which would roll back the count of wrong codes.
    """
    proved, gave_otp = user.password, user.has_two_factor
    if gave_otp:
        admit(user, allow)
        spend_otp(user, otp)
    with transaction.atomic():
        # A reset, suspension or new second factor that commits during the checks must not leave this sign-in behind.
        if lock(user).password != proved:
            raise BadCredentials
        admit(user, allow)
        if user.has_two_factor and not gave_otp:
            raise OtpRequired
        return _open(user, kind, device_id, temporary=temporary)


def _open(user: User, kind: SignIn.Kind, device_id: str, *, temporary: bool) -> SignIn:
    if kind == SignIn.Kind.DEVICE:
        devices.make_room(user, device_id)
    now = timezone.now()
    sign_in = SignIn.objects.create(
        user=user,
        kind=kind,
        temporary=temporary,
        device_id=device_id,
        ip=caller.get().ip,
        user_agent=caller.get().user_agent,
        expires_at=now + (TEMPORARY_LIFETIME if temporary else LIFETIMES[kind]),
    )
    user.last_login = now
    User.objects.filter(pk=user.pk).update(last_login=now)
    audit.record(AuditAction.LOGIN_SUCCESS, f"{user} signed in", actor=user, target=user, metadata={"kind": kind.value})
    return sign_in


def resume(sign_in_id: UUID | str, allow: Allow = Allow.NONE) -> SignIn:
    """The sign-in that a session or an access token names, with its user, if it is still good."""
    sign_in = _with_user.first(UUID(str(sign_in_id)))
    if sign_in is None:
        raise BadToken
    _check(sign_in, allow)
    if (now := timezone.now()) - sign_in.last_seen_at > SEEN_EVERY:
        with best_effort("when a sign-in was last used"):
            SignIn.objects.filter(pk=sign_in.pk).update(last_seen_at=now)
    return sign_in


def first_refresh_token(sign_in: SignIn) -> str:
    token = new_token()
    sign_in.refresh_digest = digest(token, "refresh")
    sign_in.save(update_fields=["refresh_digest"])
    return token


def rotate(token: str, allow: Allow = Allow.NONE) -> tuple[SignIn, str]:
    """Exchange a refresh token for its one successor. A token that comes back signs its owner out everywhere."""
    spent, successor = digest(token, "refresh"), new_token()
    with transaction.atomic():
        holder = SignIn.objects.select_related("user").filter(refresh_digest=spent).first()
        if holder:
            _check(holder, allow)
            now = timezone.now()
            expires_at = holder.expires_at if holder.temporary else now + LIFETIMES[SignIn.Kind.CLIENT]
            # Of two requests with the same token, only one finds its digest still in place.
            unchanged = SignIn.objects.live().filter(pk=holder.pk, refresh_digest=spent)
            if unchanged.update(refresh_digest=digest(successor, "refresh"), expires_at=expires_at, last_seen_at=now):
                SpentToken.objects.create(digest=spent, sign_in=holder, expires_at=holder.expires_at)
                return holder, successor
    _punish_reuse(spent)
    raise BadToken


@transaction.atomic
def sign_out(sign_in: SignIn) -> None:
    sign_in.refresh_from_db(fields=["refresh_digest"])
    if not end(SignIn.objects.filter(pk=sign_in.pk), SignIn.Ending.SIGNED_OUT):
        return
    if sign_in.refresh_digest and sign_in.kind != SignIn.Kind.PAGES:
        # A client that signed out has dropped its refresh token, so whoever presents it later took a copy.
        # A browser that came in by Google and left by a page still has its own.
        SpentToken.objects.get_or_create(
            digest=sign_in.refresh_digest, defaults={"sign_in": sign_in, "expires_at": sign_in.expires_at}
        )
        SignIn.objects.filter(pk=sign_in.pk).update(refresh_digest=None)
    audit.record(AuditAction.LOGOUT, f"{sign_in.user} signed out", actor=sign_in.user, target=sign_in.user)


@transaction.atomic
def sign_out_device(user: User, sign_in_id: UUID | str) -> None:
    """Sign out another of a person's devices. It has not been told, so its refresh token does not count as stolen."""
    sign_in = fetch(user.sign_ins.all(), pk=sign_in_id)
    if end(SignIn.objects.filter(pk=sign_in.pk)):
        audit.record(AuditAction.LOGOUT, f"{user} signed out one of their devices", actor=user, target=user)


@transaction.atomic
def sign_out_everywhere(user: User, *, keep: SignIn | None = None, actor: User | None = None) -> None:
    """People do this for themselves, which is the default, and a platform admin for anyone."""
    actor = actor or user
    if actor != user:
        require_platform_admin(actor)
    end_all(user, keep=keep)
    audit.record(AuditAction.LOGOUT_ALL, f"{user} was signed out on every device", actor=actor, target=user)


def end_all(user: User, *, keep: SignIn | None = None) -> None:
    end(user.sign_ins.exclude(pk=keep.pk) if keep else user.sign_ins.all())


def end(sign_ins: QuerySet[SignIn], ending: SignIn.Ending = SignIn.Ending.REVOKED) -> int:
    return sign_ins.filter(ended_at=None).update(ended_at=timezone.now(), ending=ending)


@prepared
def _with_user(sign_in_id: UUID) -> QuerySet[SignIn]:
    return SignIn.objects.select_related("user").filter(pk=sign_in_id).order_by()


def _check(sign_in: SignIn, allow: Allow) -> None:
    if not sign_in.user.is_active:
        admit(sign_in.user)
    if sign_in.ended_at:
        raise DeviceBlocked if sign_in.ending == SignIn.Ending.DEVICE_LIMIT else BadToken
    if sign_in.expires_at <= timezone.now():
        raise TokenExpired
    if sign_in.temporary and Allow.TEMPORARY not in allow:
        raise PasswordChangeRequired
    admit(sign_in.user, allow)


@transaction.atomic
def _punish_reuse(spent: str) -> None:
    reused = SpentToken.objects.select_related("sign_in__user").filter(pk=spent, expires_at__gt=timezone.now()).first()
    # The row is deleted, so that a stolen token can sign its owner out only once.
    if reused and reused.delete()[0]:
        user = reused.sign_in.user
        end_all(user)
        description = f"A refresh token of {user} was used twice, so they were signed out everywhere"
        audit.record(
            AuditAction.TOKEN_REUSE_DETECTED, description, actor=SYSTEM, target=user, severity=Severity.CRITICAL
        )

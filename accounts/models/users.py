import re
from typing import Any, ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.files import RandomName
from core.models import NumberedModel
from core.text import fold, matching, search_text

CARD_ID = re.compile(r"[A-Z0-9]+-(LEC-)?\d{6,}", re.IGNORECASE)
#: The ward contract promises each new ward a username. It stands in until they choose one, and only that shows it.
PLACEHOLDER_USERNAME = re.compile(r"ward_[0-9a-f]{14}")


class Role(models.TextChoices):
    """The one role shown for an account (its headline role). Rights in an institution come from `Membership.role`."""

    PLATFORM_ADMIN = "platform_admin", _("Platform admin")
    INSTITUTION_ADMIN = "institution_admin", _("Institution admin")
    TEACHER = "teacher", _("Teacher")
    OFFICE = "office", _("Office staff")
    STUDENT = "student", _("Student")
    GUEST = "guest", _("Guest")


class Status(models.TextChoices):
    PENDING = "pending", _("Pending")
    ACTIVE = "active", _("Active")
    INACTIVE = "inactive", _("Inactive")
    SUSPENDED = "suspended", _("Suspended")


class Reach(models.TextChoices):
    """What an account may do while its address is unverified. It depends on how the account was made."""

    NOTHING = "nothing", _("Cannot sign in")
    ACCOUNT = "account", _("Can only verify the address")
    GUEST = "guest", _("Can wait as a school's guest")
    EVERYTHING = "everything", _("Can do everything")


class Gender(models.TextChoices):
    FEMALE = "female", _("Female")
    MALE = "male", _("Male")
    OTHER = "other", _("Other")


def normalize_email(address: str) -> str:
    return address.strip().lower()


def validate_username(username: str) -> None:
    if not re.fullmatch(r"[\w.-]{3,50}", username):
        raise ValidationError(_("A username has 3 to 50 letters, digits, dots, hyphens or underscores."))
    if CARD_ID.fullmatch(username):
        raise ValidationError(_("A username cannot look like a student or lecturer id."))


class UserQuerySet(models.QuerySet["User"]):
    def existing(self) -> Self:
        return self.filter(deleted_at=None)

    def active(self) -> Self:
        return self.filter(deleted_at=None, status=Status.ACTIVE)

    def with_email(self, address: str) -> Self:
        return self.filter(email=normalize_email(address))

    def known_as(self, identifier: str) -> Self:
        """By email, student or lecturer id, or username. The three shapes cannot be mistaken for each other."""
        identifier = identifier.strip()
        if "@" in identifier:
            return self.with_email(identifier)
        if CARD_ID.fullmatch(identifier):
            return self.filter(card_id=identifier.upper())
        return self.filter(username=fold(identifier))

    def search(self, query: str) -> Self:
        return self.filter(matching(query))


class UserManager(BaseUserManager.from_queryset(UserQuerySet)):  # type: ignore[misc]
    pass


class User(NumberedModel, AbstractBaseUser):
    email = models.EmailField(_("email"), max_length=255, null=True, blank=True, unique=True)
    username = models.CharField(
        _("username"), max_length=50, null=True, blank=True, unique=True, validators=[validate_username]
    )
    card_id = models.CharField(_("student or lecturer id"), max_length=40, null=True, blank=True, unique=True)
    name = models.CharField(_("full name"), max_length=255)
    #: The last part of `name`, if it was entered separately. Names cannot be split reliably afterwards.
    family_name = models.CharField(_("family name"), max_length=150, blank=True)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    gender = models.CharField(_("gender"), max_length=10, choices=Gender, blank=True)
    date_of_birth = models.DateField(_("date of birth"), null=True, blank=True)
    address = models.CharField(_("address"), max_length=500, blank=True)
    bio = models.TextField(_("about"), max_length=1000, blank=True)
    avatar = models.ImageField(_("photo"), upload_to=RandomName("public/avatars"), blank=True)

    #: Empty for their institution's.
    language = models.CharField(_("language"), max_length=15, blank=True, db_default="")

    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.STUDENT)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.ACTIVE)
    email_verified_at = models.DateTimeField(_("email verified"), null=True, blank=True)
    unverified_reach = models.CharField(_("until verified"), max_length=10, choices=Reach, default=Reach.NOTHING)
    awaiting_approval = models.BooleanField(_("awaiting approval"), default=False)
    must_change_password = models.BooleanField(_("must change password"), default=False)
    #: Mirrors allauth's authenticators, so that admitting a request takes no query of its own.
    has_two_factor = models.BooleanField(_("two-factor sign-in"), default=False, db_default=False, editable=False)
    #: Set by `payments.review.settle`. No institution's admin controls an account that has bought something.
    has_purchased = models.BooleanField(default=False, editable=False)
    earlier_passwords = models.JSONField(default=list, blank=True, editable=False)
    deleted_at = models.DateTimeField(_("deleted"), null=True, blank=True)
    search_text = models.TextField(editable=False, blank=True)

    objects: ClassVar[UserManager] = UserManager()

    lock_order = 2
    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        verbose_name = _("person")
        verbose_name_plural = _("people")
        indexes = [
            models.Index(fields=["-created_at"], condition=Q(deleted_at=None), name="user_by_time"),
            models.Index(fields=["name"], name="user_by_name"),
        ]
        constraints = [
            models.CheckConstraint(name="email_is_lower_case", condition=Q(email=None) | Q(email=Lower("email"))),
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, **kwargs: Any) -> None:
        self.normalize()
        fields = kwargs.get("update_fields") or ()
        if {"name", "email", "username", "card_id"} & set(fields):
            kwargs["update_fields"] = {*fields, "search_text"}
        super().save(**kwargs)

    def normalize(self) -> None:
        """Bring identifiers to their stored form. `save` does this; call it yourself before `bulk_create`."""
        self.email = normalize_email(self.email or "") or None
        self.username = fold((self.username or "").strip()) or None
        self.search_text = search_text(self.name, self.email, self.username, self.card_id)

    def clean(self) -> None:
        self.normalize()
        if self.date_of_birth and self.date_of_birth > timezone.localdate():
            raise ValidationError({"date_of_birth": _("A date of birth cannot be in the future.")})

    def get_username(self) -> str:
        return self.sign_in_name or self.name

    def get_full_name(self) -> str:
        return self.name

    @property
    def chosen_username(self) -> str | None:
        """The username to show people."""
        return None if PLACEHOLDER_USERNAME.fullmatch(self.username or "") else self.username

    @property
    def sign_in_name(self) -> str | None:
        return self.email or self.chosen_username or self.card_id

    @property
    def last_name(self) -> str:
        if self.family_name and self.name.endswith(self.family_name):
            return self.family_name
        first, _space, last = self.name.rpartition(" ")
        return last if first else ""

    @property
    def first_name(self) -> str:
        return self.name.removesuffix(self.last_name).strip()

    @property
    def initials(self) -> str:
        return (self.first_name[:1] + self.last_name[:1]).upper()

    @property
    def avatar_url(self) -> str | None:
        return self.avatar.url if self.avatar else None

    @property
    def is_verified(self) -> bool:
        return self.email_verified_at is not None

    @property
    def is_active(self) -> bool:  # type: ignore[override]
        return self.deleted_at is None and self.status in (Status.ACTIVE, Status.PENDING)

    @property
    def is_platform_admin(self) -> bool:
        return self.role == Role.PLATFORM_ADMIN

    @property
    def is_staff(self) -> bool:
        return self.role in (Role.PLATFORM_ADMIN, Role.INSTITUTION_ADMIN, Role.OFFICE)

    def has_perm(self, perm: str, obj: Any = None) -> bool:
        return self.is_platform_admin

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_platform_admin


#: Whoever is making a request, signed in or not.
Visitor = User | AnonymousUser

from datetime import date
from typing import TYPE_CHECKING, Self
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import DomainNameValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from accounts.models import User, normalize_email
from core import validators
from core.models import UUIDModel
from core.prepared import query_time
from core.sorting import alphabetical

if TYPE_CHECKING:
    from institutions.models.memberships import Duty


class Plan(models.TextChoices):
    ASSIGNED = "assigned", _("Only assigned courses")
    CATALOGUE = "catalogue", _("The whole catalogue")


def default_time_zone() -> str:
    return settings.TIME_ZONE


def within_contract(path: str = "") -> Q:
    """Active and within its contract dates. `path` leads to the institution, as in "institution__"."""
    now = query_time()
    started = Q(**{f"{path}contract_start": None}) | Q(**{f"{path}contract_start__lte": now})
    running = Q(**{f"{path}contract_end": None}) | Q(**{f"{path}contract_end__gte": now})
    return Q(**{f"{path}is_active": True}) & started & running


class InstitutionQuerySet(models.QuerySet["Institution"]):
    def managed_by(self, user: User, *duties: "Duty") -> Self:
        """Where someone is an admin, or has any of these duties."""
        if user.is_platform_admin:
            return self.all()
        return self.filter(pk__in=user.memberships.with_duty(*duties).values("institution"))

    def known_to(self, user: User) -> Self:
        """Where someone holds a live membership of any role. A platform admin knows them all."""
        if user.is_platform_admin:
            return self.all()
        return self.filter(pk__in=user.memberships.live().values("institution"))

    def for_email(self, address: str) -> Self:
        """The active institutions that have this address's domain, oldest first."""
        _local, at, domain = normalize_email(address).rpartition("@")
        return self.filter(is_active=True, domains__name=domain).order_by("created_at") if at else self.none()

    def home(self) -> "Institution":
        return self.get(is_home=True)


class Institution(UUIDModel):
    name = models.CharField(_("name"), max_length=200)
    slug = models.CharField(_("short name for links"), max_length=100, unique=True, validators=[validators.slug])
    code = models.CharField(
        _("code"),
        max_length=20,
        unique=True,
        validators=[RegexValidator(r"\A[A-Z0-9]{2,20}\Z", _("Use 2 to 20 capital letters or digits."))],
        help_text=_("Student and lecturer ids start with it."),
    )
    is_home = models.BooleanField(_("home institution"), default=False, editable=False)
    is_active = models.BooleanField(_("active"), default=True)
    plan = models.CharField(_("members can open"), max_length=10, choices=Plan, default=Plan.ASSIGNED)
    contract_start = models.DateTimeField(_("contract starts"), null=True, blank=True)
    contract_end = models.DateTimeField(_("contract ends"), null=True, blank=True)
    time_zone = models.CharField(
        _("time zone"), max_length=64, default=default_time_zone, validators=[validators.time_zone]
    )
    #: Empty for the site's.
    language = models.CharField(_("language"), max_length=15, blank=True, db_default="")
    #: ISO 3166. A phone number without a country code is read as one of this country.
    country = models.CharField(_("country"), max_length=2, blank=True, db_default="")
    is_school = models.BooleanField(
        _("school"),
        default=False,
        db_default=False,
        help_text=_("Shows what a school needs and an academy may not, such as guardians and admissions."),
    )
    first_month = models.PositiveSmallIntegerField(
        _("academic year starts in"),
        choices=MONTHS,
        default=8,
        db_default=8,
        help_text=_("A ward's enrolment for a new year takes effect on the first of this month."),
    )
    email = models.EmailField(_("contact email"), blank=True)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    address = models.CharField(_("address"), max_length=500, blank=True)
    open_admin_registration = models.BooleanField(
        _("new admins need no approval"),
        default=False,
        help_text=_("Anyone who proves an address in one of the email domains can then make themselves an admin."),
    )
    #: Made with no admin, to be taken up by the first person who registers from its domain.
    awaits_first_admin = models.BooleanField(default=False, editable=False)
    updated_at = models.DateTimeField(auto_now=True)

    objects = InstitutionQuerySet.as_manager()

    lock_order = 1

    class Meta:
        verbose_name = _("institution")
        verbose_name_plural = _("institutions")
        ordering = [alphabetical("name")]
        constraints = [
            models.UniqueConstraint(fields=["is_home"], condition=Q(is_home=True), name="one_home_institution")
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.contract_start and self.contract_end and self.contract_end < self.contract_start:
            raise ValidationError({"contract_end": _("The contract cannot end before it starts.")})

    @property
    def domain_names(self) -> list[str]:
        return [domain.name for domain in self.domains.all()]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    def academic_year(self) -> str:
        """The current one, such as "2026-2027"."""
        today = self.today()
        first = today.year if today.month >= self.first_month else today.year - 1
        return f"{first}-{first + 1}"


class EmailDomain(models.Model):
    institution = models.ForeignKey(Institution, models.CASCADE, related_name="domains")
    name = models.CharField(_("domain"), max_length=253, db_index=True, validators=[DomainNameValidator()])

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["institution", "name"], name="one_row_per_institution_and_domain")
        ]

    def __str__(self) -> str:
        return self.name

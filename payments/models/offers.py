from decimal import Decimal
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.models import MoneyField, UUIDModel
from core.sorting import alphabetical
from courses.models import Course
from payments.models.currency import currency_field

ABOVE_ZERO = MinValueValidator(Decimal("0.01"))


class PassPlanQuerySet(models.QuerySet["PassPlan"]):
    def on_sale(self) -> Self:
        return self.filter(is_on_sale=True)


class PassPlan(UUIDModel):
    """A way to buy the all-access pass: so many days for so much."""

    name = models.CharField(_("name"), max_length=200)
    price = MoneyField(_("price"), validators=[ABOVE_ZERO])
    currency = currency_field()
    access_days = models.PositiveSmallIntegerField(
        _("days of access"), null=True, blank=True, validators=[MinValueValidator(1)], help_text=_("Empty: no end.")
    )
    is_on_sale = models.BooleanField(_("on sale"), default=True)

    objects = PassPlanQuerySet.as_manager()

    class Meta:
        verbose_name = _("pass plan")
        verbose_name_plural = _("pass plans")
        ordering = ["price", alphabetical("name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("checkout_pass", args=[self.pk])


class CouponScope(models.TextChoices):
    EVERYTHING = "everything", _("Courses and passes")
    COURSES = "courses", _("Courses")
    PASSES = "passes", _("Passes")


class Coupon(UUIDModel):
    code = models.CharField(
        _("code"),
        max_length=40,
        unique=True,
        validators=[RegexValidator(r"\A[A-Za-z0-9_-]+\Z", _("Use only letters, digits, hyphens and underscores."))],
        help_text=_("Students may type it in any case."),
    )
    percent_off = models.PositiveSmallIntegerField(
        _("percent off"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    amount_off = MoneyField(_("amount off"), null=True, blank=True, validators=[ABOVE_ZERO])
    currency = currency_field()
    scope = models.CharField(_("good for"), max_length=10, choices=CouponScope, default=CouponScope.EVERYTHING)
    # Cascades, because a coupon whose course was set to null would be valid for every course.
    course = models.ForeignKey(
        Course, models.CASCADE, null=True, blank=True, related_name="coupons", verbose_name=_("only this course")
    )
    expires_at = models.DateTimeField(_("expires"), null=True, blank=True)
    max_uses = models.PositiveIntegerField(
        _("use limit"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1)],
        help_text=_("Empty: no limit. Each student can use a coupon once."),
    )
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("coupon")
        verbose_name_plural = _("coupons")
        ordering = ["code"]
        constraints = [
            models.CheckConstraint(
                condition=Q(percent_off=None, amount_off__isnull=False) | Q(percent_off__isnull=False, amount_off=None),
                name="coupon_is_a_percentage_or_an_amount",
                violation_error_message=_("Give either a percentage or an amount."),
            )
        ]

    def __str__(self) -> str:
        return self.code

    def clean(self) -> None:
        self.code = self.code.upper()
        if (self.percent_off is None) == (self.amount_off is None):
            raise ValidationError({"percent_off": _("Give either a percentage or an amount.")})
        if self.course_id and self.scope == CouponScope.PASSES:
            raise ValidationError({"course": _("A coupon for passes cannot name a course.")})

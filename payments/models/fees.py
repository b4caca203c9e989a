from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Case, Exists, OuterRef, When
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import MoneyField, UUIDModel
from institutions.models import Batch, Institution
from payments.models.currency import currency_field
from payments.models.offers import ABOVE_ZERO
from payments.models.payments import Payment


class Schedule(models.TextChoices):
    MONTHLY = "monthly", _("Every month")
    ONCE = "once", _("Once")


class BatchFee(UUIDModel):
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="fees", verbose_name=_("batch"))
    name = models.CharField(_("name"), max_length=100, help_text=_("For example: Tuition."))
    amount = MoneyField(_("amount"), validators=[ABOVE_ZERO], help_text=_("A change applies to dues raised after it."))
    currency = currency_field()
    schedule = models.CharField(_("charged"), max_length=10, choices=Schedule, default=Schedule.MONTHLY)
    first_due_on = models.DateField(
        _("first due on"), help_text=_("A monthly fee falls due on this day of each month. Past months are not billed.")
    )
    ends_on = models.DateField(_("ends on"), null=True, blank=True, help_text=_("Nothing falls due after this day."))
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("batch fee")
        verbose_name_plural = _("batch fees")

    def __str__(self) -> str:
        return f"{self.name} ({self.batch})"

    def clean(self) -> None:
        if self.ends_on and self.first_due_on and self.ends_on < self.first_due_on:
            raise ValidationError({"ends_on": _("A fee cannot end before it first falls due.")})


class DueStatus(models.TextChoices):
    UNPAID = "unpaid", _("Unpaid")
    PAID = "paid", _("Paid")
    WAIVED = "waived", _("Waived")


class DueQuerySet(models.QuerySet["Due"]):
    def unpaid(self) -> Self:
        return self.filter(status=DueStatus.UNPAID)

    def unpaid_first(self) -> Self:
        """Unpaid dues, oldest first, then the rest, newest first."""
        return self.order_by(Case(When(status=DueStatus.UNPAID, then="due_on")).asc(nulls_last=True), "-due_on", "pk")

    def with_review(self) -> Self:
        """Adds `is_under_review`: a payment for it awaits a decision."""
        return self.annotate(is_under_review=Exists(Payment.objects.pending().filter(due=OuterRef("pk"))))

    def managed_by(self, user: User) -> Self:
        return self.filter(institution__in=Institution.objects.managed_by(user))


class Due(UUIDModel):
    """What one student owes for one fee and period."""

    fee = models.ForeignKey(BatchFee, models.CASCADE, related_name="dues", verbose_name=_("fee"))
    institution = models.ForeignKey(Institution, models.CASCADE, related_name="dues", verbose_name=_("institution"))
    student = models.ForeignKey(User, models.CASCADE, related_name="dues", verbose_name=_("student"))
    #: "2026-03" for a month, and empty for a fee that is charged once.
    period = models.CharField(max_length=7, blank=True)
    title = models.CharField(_("for"), max_length=350)
    amount = MoneyField(_("amount"))
    currency = currency_field()
    due_on = models.DateField(_("due on"))
    status = models.CharField(_("status"), max_length=10, choices=DueStatus, default=DueStatus.UNPAID)
    waiver_reason = models.CharField(_("why it was waived"), max_length=500, blank=True)

    objects = DueQuerySet.as_manager()

    class Meta:
        verbose_name = _("due")
        verbose_name_plural = _("dues")
        constraints = [
            models.UniqueConstraint(fields=["fee", "period", "student"], name="one_due_per_fee_period_and_student")
        ]

    def __str__(self) -> str:
        return f"{self.title} ({self.student})"

    def get_absolute_url(self) -> str:
        return reverse("checkout_due", args=[self.pk])

    @property
    def is_overdue(self) -> bool:
        return self.status == DueStatus.UNPAID and self.due_on < self.institution.today()

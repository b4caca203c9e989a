from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.db.models.lookups import IsNull
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.files import RandomName
from core.models import MoneyField, UUIDModel
from institutions.models import Institution


def one_for_the_platform(name: str) -> models.UniqueConstraint:
    """A unique column admits any number of nulls, so the row without an institution needs a rule of its own."""
    return models.UniqueConstraint(IsNull(F("institution"), True), condition=Q(institution=None), name=name)


class BankAccount(UUIDModel):
    """Where an institution's fees go or, without an institution, what is paid for courses and passes."""

    institution = models.OneToOneField(
        Institution, models.CASCADE, null=True, blank=True, related_name="bank_account", verbose_name=_("institution")
    )
    bank_name = models.CharField(_("bank"), max_length=200)
    account_title = models.CharField(_("account name"), max_length=200)
    account_number = models.CharField(_("account number or IBAN"), max_length=100)
    whatsapp = models.CharField(_("WhatsApp number for questions"), max_length=30, blank=True)
    instructions = models.TextField(_("note for payers"), max_length=1000, blank=True)
    #: How this bank's statements are read, as staff last chose.
    statement_layout = models.JSONField(default=dict, blank=True, editable=False)

    class Meta:
        verbose_name = _("bank details")
        verbose_name_plural = _("bank details")
        constraints = [one_for_the_platform("one_bank_account_for_the_platform")]

    def __str__(self) -> str:
        if self.institution:
            return _("%(institution)s: fees") % {"institution": self.institution}
        return _("%(site)s: courses and passes") % {"site": settings.SITE_NAME}

    @property
    def is_the_operators(self) -> bool:
        return self.institution is None or self.institution.is_home

    @property
    def is_filled_in(self) -> bool:
        return bool(self.account_number)


class ReceiptSeries(UUIDModel):
    """A counter in a row, because a database sequence leaves a gap whenever a transaction rolls back."""

    institution = models.OneToOneField(Institution, models.CASCADE, null=True, related_name="+")
    last_number = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [one_for_the_platform("one_receipt_series_for_the_platform")]

    def __str__(self) -> str:
        return str(self.institution or settings.SITE_NAME)


class Statement(UUIDModel):
    account = models.ForeignKey(BankAccount, models.CASCADE, related_name="statements", verbose_name=_("account"))
    name = models.CharField(_("file"), max_length=255)
    file = models.FileField(_("statement"), upload_to=RandomName("statements"))
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+", verbose_name=_("uploaded by"))
    #: Empty until its columns are known.
    read_at = models.DateTimeField(null=True, editable=False)
    #: Why each line that could not be read was left out.
    problems = models.JSONField(default=list, editable=False)

    class Meta:
        verbose_name = _("bank statement")
        verbose_name_plural = _("bank statements")

    def __str__(self) -> str:
        return self.name


class StatementLine(UUIDModel):
    """An incoming payment on a bank statement."""

    statement = models.ForeignKey(Statement, models.CASCADE, related_name="lines")
    number = models.PositiveIntegerField()
    booked_on = models.DateField(null=True)
    amount = MoneyField()
    currency = models.CharField(max_length=3, blank=True)
    text = models.TextField()
    #: The same for this line in every upload that holds it.
    fingerprint = models.CharField(max_length=64)

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return self.text

from decimal import Decimal
from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.db.models.lookups import IsNull
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.files import RandomName
from core.models import MoneyField, NumberedModel
from core.text import fold, search_text
from courses.models import Course
from institutions.models import Duty, Guardianship, Institution
from payments.models.currency import currency_field
from payments.models.offers import Coupon, PassPlan


def reference_key(reference: str) -> str:
    """What makes two references the same: "ft-26/001" is "FT 26001"."""
    return "".join(filter(str.isalnum, fold(reference)))


class Kind(models.TextChoices):
    COURSE = "course", _("Course")
    PASS = "pass", _("All-access pass")
    FEE = "fee", _("Batch fee")


class Method(models.TextChoices):
    BANK_TRANSFER = "bank_transfer", _("Bank transfer")
    CASH = "cash", _("Cash")
    COUPON = "coupon", _("Coupon")


class PaymentStatus(models.TextChoices):
    PENDING = "pending", _("Under review")
    PAID = "paid", _("Paid")
    REJECTED = "rejected", _("Rejected")
    REFUNDED = "refunded", _("Refunded")


class PaymentQuerySet(models.QuerySet["Payment"]):
    def pending(self) -> Self:
        return self.filter(status=PaymentStatus.PENDING)

    def paid(self) -> Self:
        return self.filter(status=PaymentStatus.PAID)

    def not_rejected(self) -> Self:
        return self.exclude(status=PaymentStatus.REJECTED)

    def history_of(self, user: User | int) -> Self:
        """What this person paid, or had paid for them, newest first."""
        return self.filter(Q(student=user) | Q(payer=user)).order_by("-created_at", "-pk")

    def managed_by(self, user: User, *duties: Duty) -> Self:
        """Everything for a platform admin; for an institution's admin, its fees alone."""
        if user.is_platform_admin:
            return self.all()
        return self.filter(institution__in=Institution.objects.managed_by(user, *duties))

    def visible_to(self, user: User) -> Self:
        if user.is_platform_admin:
            return self.all()
        links = Guardianship.objects.held_by(user).filter(ward=OuterRef("student"), institution=OuterRef("institution"))
        wards_fee = Q(Exists(links), kind=Kind.FEE)
        managed = Q(institution__in=Institution.objects.managed_by(user, Duty.MONEY))
        return self.filter(Q(student=user) | Q(payer=user) | wards_fee | managed)

    def with_reuse(self) -> Self:
        """Adds `is_reference_reused`: another payment to the same account quotes this reference."""
        others = Payment.objects.filter(reference_key=OuterRef("reference_key")).exclude(pk=OuterRef("pk"))
        both_platform = Q(IsNull(OuterRef("institution"), True), institution=None)
        same_account = others.filter(Q(institution=OuterRef("institution")) | both_platform)
        return self.annotate(is_reference_reused=Exists(same_account.exclude(reference_key="")))


class Payment(NumberedModel):
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    #: What was bought, as it was named then. It stays when the thing itself is deleted.
    title = models.CharField(_("for"), max_length=350)
    course = models.ForeignKey(
        Course, models.SET_NULL, null=True, blank=True, related_name="payments", verbose_name=_("course")
    )
    plan = models.ForeignKey(
        PassPlan, models.SET_NULL, null=True, blank=True, related_name="payments", verbose_name=_("pass plan")
    )
    due = models.ForeignKey(
        "payments.Due", models.SET_NULL, null=True, blank=True, related_name="payments", verbose_name=_("due")
    )
    #: Whose account is paid. None is the platform's.
    institution = models.ForeignKey(
        Institution, models.PROTECT, null=True, blank=True, related_name="payments", verbose_name=_("institution")
    )
    student = models.ForeignKey(User, models.PROTECT, related_name="payments", verbose_name=_("student"))
    payer = models.ForeignKey(User, models.PROTECT, related_name="payments_made", verbose_name=_("payer"))

    price = MoneyField(_("price"))
    amount = MoneyField(_("amount"))
    currency = currency_field()
    coupon = models.ForeignKey(
        Coupon, models.SET_NULL, null=True, blank=True, related_name="payments", verbose_name=_("coupon")
    )
    coupon_code = models.CharField(_("coupon"), max_length=40, blank=True)

    method = models.CharField(_("method"), max_length=20, choices=Method, default=Method.BANK_TRANSFER)
    payer_name = models.CharField(_("payer’s name"), max_length=255, blank=True)
    payer_phone = models.CharField(_("payer’s phone"), max_length=30, blank=True)
    reference = models.CharField(_("transfer reference"), max_length=255, blank=True)
    reference_key = models.TextField(editable=False, blank=True, db_index=True)
    notes = models.TextField(_("notes"), max_length=2000, blank=True)
    proof = models.FileField(_("proof"), upload_to=RandomName("proofs"), blank=True)

    status = models.CharField(_("status"), max_length=10, choices=PaymentStatus, default=PaymentStatus.PENDING)
    #: Why it was rejected or refunded. The payer reads it.
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    decided_by = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("decided by")
    )
    paid_at = models.DateTimeField(_("paid"), null=True, blank=True)
    refunded_at = models.DateTimeField(_("refunded"), null=True, blank=True)
    receipt_number = models.CharField(_("receipt"), max_length=40, blank=True)
    #: The fingerprint of the statement line that confirmed it.
    bank_line = models.CharField(max_length=64, blank=True, editable=False)

    #: The days of access on offer when it was bought. None means no end.
    access_days = models.PositiveSmallIntegerField(_("days of access"), null=True, blank=True)
    #: The period of access that this payment bought. Without a start, a refund has nothing to take back.
    term_start = models.DateTimeField(null=True, blank=True, editable=False)
    term_end = models.DateTimeField(null=True, blank=True, editable=False)
    search_text = models.TextField(editable=False, blank=True)

    objects = PaymentQuerySet.as_manager()
    #: Set by `with_reuse`.
    is_reference_reused: bool

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        indexes = [
            models.Index(fields=["status", "created_at"], name="payment_review_order"),
            models.Index(fields=["paid_at"], name="payment_by_time_paid"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["student", "course"], condition=Q(status="pending"), name="one_pending_payment_per_course"
            ),
            models.UniqueConstraint(
                fields=["student"], condition=Q(status="pending", kind="pass"), name="one_pending_payment_for_a_pass"
            ),
            models.UniqueConstraint(
                fields=["due"], condition=Q(status__in=["pending", "paid"]), name="one_standing_payment_per_due"
            ),
            models.UniqueConstraint(
                fields=["institution", "receipt_number"],
                condition=~Q(receipt_number=""),
                name="one_payment_per_institution_receipt",
            ),
            models.UniqueConstraint(
                fields=["receipt_number"],
                condition=Q(institution=None) & ~Q(receipt_number=""),
                name="one_payment_per_platform_receipt",
            ),
            models.UniqueConstraint(fields=["bank_line"], condition=~Q(bank_line=""), name="one_payment_per_bank_line"),
            models.CheckConstraint(
                condition=Q(kind="fee", institution__isnull=False) | (~Q(kind="fee") & Q(institution=None)),
                name="only_fees_go_to_an_institution",
            ),
            models.CheckConstraint(
                condition=Q(amount__gte=0, amount__lte=models.F("price")), name="amount_is_within_the_price"
            ),
        ]

    def __str__(self) -> str:
        return f"#{self.pk} {self.title}"

    def save(self, **kwargs: Any) -> None:
        self.reference_key = reference_key(self.reference)
        self.search_text = search_text(
            self.title, self.student.search_text, self.payer_name, self.reference, self.receipt_number, self.coupon_code
        )
        super().save(**kwargs)

    def get_absolute_url(self) -> str:
        return reverse("payment", args=[self.uuid])

    @property
    def proof_url(self) -> str | None:
        return reverse("payment_proof", args=[self.uuid]) if self.proof else None

    @property
    def has_pdf_proof(self) -> bool:
        return (self.proof.name or "").endswith(".pdf")

    @property
    def checkout_url(self) -> str | None:
        """Where the same thing is bought, if it still exists."""
        if self.course:
            return reverse("checkout", args=[self.course.slug])
        item = self.plan or self.due
        return item.get_absolute_url() if item else None

    @property
    def discount(self) -> Decimal:
        return self.price - self.amount

    @property
    def tone(self) -> str:
        return {"pending": "warning", "paid": "success", "rejected": "danger"}.get(self.status, "info")


class PendingPayment(Payment):
    """Gives the review queue a page of its own in admin."""

    class Meta:
        proxy = True
        verbose_name = _("payment to review")
        verbose_name_plural = _("review queue")

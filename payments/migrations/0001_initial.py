import uuid
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.lookups
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.files
import core.models.base
import courses.models.catalog


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("courses", "0001_initial"),
        ("institutions", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PassPlan",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "price",
                    core.models.base.MoneyField(
                        decimal_places=2,
                        max_digits=12,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="price",
                    ),
                ),
                (
                    "currency",
                    models.CharField(
                        default=courses.models.catalog.default_currency,
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{3}\\Z", "Enter a three-letter code such as USD."
                            )
                        ],
                        verbose_name="currency",
                    ),
                ),
                (
                    "access_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty: no end.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="days of access",
                    ),
                ),
                ("is_on_sale", models.BooleanField(default=True, verbose_name="on sale")),
            ],
            options={
                "verbose_name": "pass plan",
                "verbose_name_plural": "pass plans",
                "ordering": ["price", "name"],
            },
        ),
        migrations.CreateModel(
            name="BankAccount",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("bank_name", models.CharField(max_length=200, verbose_name="bank")),
                ("account_title", models.CharField(max_length=200, verbose_name="account name")),
                ("account_number", models.CharField(max_length=100, verbose_name="account number or IBAN")),
                ("whatsapp", models.CharField(blank=True, max_length=30, verbose_name="WhatsApp number for questions")),
                ("instructions", models.TextField(blank=True, max_length=1000, verbose_name="note for payers")),
                ("statement_layout", models.JSONField(blank=True, default=dict, editable=False)),
                (
                    "institution",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="bank_account",
                        to="institutions.institution",
                        verbose_name="institution",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank details",
                "verbose_name_plural": "bank details",
            },
        ),
        migrations.CreateModel(
            name="BatchFee",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("name", models.CharField(help_text="For example: Tuition.", max_length=100, verbose_name="name")),
                (
                    "amount",
                    core.models.base.MoneyField(
                        decimal_places=2,
                        help_text="A change applies to dues raised after it.",
                        max_digits=12,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="amount",
                    ),
                ),
                (
                    "currency",
                    models.CharField(
                        default=courses.models.catalog.default_currency,
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{3}\\Z", "Enter a three-letter code such as USD."
                            )
                        ],
                        verbose_name="currency",
                    ),
                ),
                (
                    "schedule",
                    models.CharField(
                        choices=[("monthly", "Every month"), ("once", "Once")],
                        default="monthly",
                        max_length=10,
                        verbose_name="charged",
                    ),
                ),
                (
                    "first_due_on",
                    models.DateField(
                        help_text="A monthly fee falls due on this day of each month. Past months are not billed.",
                        verbose_name="first due on",
                    ),
                ),
                (
                    "ends_on",
                    models.DateField(
                        blank=True, help_text="Nothing falls due after this day.", null=True, verbose_name="ends on"
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fees",
                        to="institutions.batch",
                        verbose_name="batch",
                    ),
                ),
            ],
            options={
                "verbose_name": "batch fee",
                "verbose_name_plural": "batch fees",
            },
        ),
        migrations.CreateModel(
            name="Coupon",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="Students may type it in any case.",
                        max_length=40,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9_-]+\\Z", "Use only letters, digits, hyphens and underscores."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                (
                    "percent_off",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="percent off",
                    ),
                ),
                (
                    "amount_off",
                    core.models.base.MoneyField(
                        blank=True,
                        decimal_places=2,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="amount off",
                    ),
                ),
                (
                    "currency",
                    models.CharField(
                        default=courses.models.catalog.default_currency,
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{3}\\Z", "Enter a three-letter code such as USD."
                            )
                        ],
                        verbose_name="currency",
                    ),
                ),
                (
                    "scope",
                    models.CharField(
                        choices=[("everything", "Courses and passes"), ("courses", "Courses"), ("passes", "Passes")],
                        default="everything",
                        max_length=10,
                        verbose_name="good for",
                    ),
                ),
                ("expires_at", models.DateTimeField(blank=True, null=True, verbose_name="expires")),
                (
                    "max_uses",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Empty: no limit. Each student can use a coupon once.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="use limit",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "course",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="coupons",
                        to="courses.course",
                        verbose_name="only this course",
                    ),
                ),
            ],
            options={
                "verbose_name": "coupon",
                "verbose_name_plural": "coupons",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Due",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("period", models.CharField(blank=True, max_length=7)),
                ("title", models.CharField(max_length=350, verbose_name="for")),
                ("amount", core.models.base.MoneyField(decimal_places=2, max_digits=12, verbose_name="amount")),
                (
                    "currency",
                    models.CharField(
                        default=courses.models.catalog.default_currency,
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{3}\\Z", "Enter a three-letter code such as USD."
                            )
                        ],
                        verbose_name="currency",
                    ),
                ),
                ("due_on", models.DateField(verbose_name="due on")),
                (
                    "status",
                    models.CharField(
                        choices=[("unpaid", "Unpaid"), ("paid", "Paid"), ("waived", "Waived")],
                        default="unpaid",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("waiver_reason", models.CharField(blank=True, max_length=500, verbose_name="why it was waived")),
                (
                    "fee",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="dues",
                        to="payments.batchfee",
                        verbose_name="fee",
                    ),
                ),
                (
                    "institution",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="dues",
                        to="institutions.institution",
                        verbose_name="institution",
                    ),
                ),
                (
                    "student",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="dues",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="student",
                    ),
                ),
            ],
            options={
                "verbose_name": "due",
                "verbose_name_plural": "dues",
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("course", "Course"), ("pass", "All-access pass"), ("fee", "Batch fee")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("title", models.CharField(max_length=350, verbose_name="for")),
                ("price", core.models.base.MoneyField(decimal_places=2, max_digits=12, verbose_name="price")),
                ("amount", core.models.base.MoneyField(decimal_places=2, max_digits=12, verbose_name="amount")),
                (
                    "currency",
                    models.CharField(
                        default=courses.models.catalog.default_currency,
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Z]{3}\\Z", "Enter a three-letter code such as USD."
                            )
                        ],
                        verbose_name="currency",
                    ),
                ),
                ("coupon_code", models.CharField(blank=True, max_length=40, verbose_name="coupon")),
                (
                    "method",
                    models.CharField(
                        choices=[("bank_transfer", "Bank transfer"), ("cash", "Cash"), ("coupon", "Coupon")],
                        default="bank_transfer",
                        max_length=20,
                        verbose_name="method",
                    ),
                ),
                ("payer_name", models.CharField(blank=True, max_length=255, verbose_name="payer’s name")),
                ("payer_phone", models.CharField(blank=True, max_length=30, verbose_name="payer’s phone")),
                ("reference", models.CharField(blank=True, max_length=255, verbose_name="transfer reference")),
                ("reference_key", models.TextField(blank=True, db_index=True, editable=False)),
                ("notes", models.TextField(blank=True, max_length=2000, verbose_name="notes")),
                (
                    "proof",
                    models.FileField(blank=True, upload_to=core.files.RandomName("proofs"), verbose_name="proof"),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Under review"),
                            ("paid", "Paid"),
                            ("rejected", "Rejected"),
                            ("refunded", "Refunded"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=500, verbose_name="reason")),
                ("paid_at", models.DateTimeField(blank=True, null=True, verbose_name="paid")),
                ("refunded_at", models.DateTimeField(blank=True, null=True, verbose_name="refunded")),
                ("receipt_number", models.CharField(blank=True, max_length=40, verbose_name="receipt")),
                ("bank_line", models.CharField(blank=True, editable=False, max_length=64)),
                ("access_days", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="days of access")),
                ("term_start", models.DateTimeField(blank=True, editable=False, null=True)),
                ("term_end", models.DateTimeField(blank=True, editable=False, null=True)),
                ("search_text", models.TextField(blank=True, editable=False)),
                (
                    "coupon",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="payments",
                        to="payments.coupon",
                        verbose_name="coupon",
                    ),
                ),
                (
                    "course",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="payments",
                        to="courses.course",
                        verbose_name="course",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "due",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="payments",
                        to="payments.due",
                        verbose_name="due",
                    ),
                ),
                (
                    "institution",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="institutions.institution",
                        verbose_name="institution",
                    ),
                ),
                (
                    "payer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments_made",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="payer",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="payments",
                        to="payments.passplan",
                        verbose_name="pass plan",
                    ),
                ),
                (
                    "student",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="student",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
            },
        ),
        migrations.CreateModel(
            name="PendingPayment",
            fields=[],
            options={
                "verbose_name": "payment to review",
                "verbose_name_plural": "review queue",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("payments.payment",),
        ),
        migrations.CreateModel(
            name="ReceiptSeries",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("last_number", models.PositiveIntegerField(default=0)),
                (
                    "institution",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="institutions.institution",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("file", models.FileField(upload_to=core.files.RandomName("statements"), verbose_name="statement")),
                ("read_at", models.DateTimeField(editable=False, null=True)),
                ("problems", models.JSONField(default=list, editable=False)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="statements",
                        to="payments.bankaccount",
                        verbose_name="account",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="uploaded by",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank statement",
                "verbose_name_plural": "bank statements",
            },
        ),
        migrations.CreateModel(
            name="StatementLine",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("number", models.PositiveIntegerField()),
                ("booked_on", models.DateField(null=True)),
                ("amount", core.models.base.MoneyField(decimal_places=2, max_digits=12)),
                ("currency", models.CharField(blank=True, max_length=3)),
                ("text", models.TextField()),
                ("fingerprint", models.CharField(max_length=64)),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="lines", to="payments.statement"
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.AddConstraint(
            model_name="bankaccount",
            constraint=models.UniqueConstraint(
                django.db.models.lookups.IsNull(models.F("institution"), True),
                condition=models.Q(("institution", None)),
                name="one_bank_account_for_the_platform",
            ),
        ),
        migrations.AddConstraint(
            model_name="coupon",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("amount_off__isnull", False), ("percent_off", None)),
                    models.Q(("amount_off", None), ("percent_off__isnull", False)),
                    _connector="OR",
                ),
                name="coupon_is_a_percentage_or_an_amount",
                violation_error_message="Give either a percentage or an amount.",
            ),
        ),
        migrations.AddConstraint(
            model_name="due",
            constraint=models.UniqueConstraint(
                fields=("fee", "period", "student"), name="one_due_per_fee_period_and_student"
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(fields=["status", "created_at"], name="payment_review_order"),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(fields=["paid_at"], name="payment_by_time_paid"),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "pending")),
                fields=("student", "course"),
                name="one_pending_payment_per_course",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "pass"), ("status", "pending")),
                fields=("student",),
                name="one_pending_payment_for_a_pass",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["pending", "paid"])),
                fields=("due",),
                name="one_standing_payment_per_due",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("receipt_number", ""), _negated=True),
                fields=("institution", "receipt_number"),
                name="one_payment_per_institution_receipt",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("institution", None), models.Q(("receipt_number", ""), _negated=True)),
                fields=("receipt_number",),
                name="one_payment_per_platform_receipt",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("bank_line", ""), _negated=True),
                fields=("bank_line",),
                name="one_payment_per_bank_line",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("institution__isnull", False), ("kind", "fee")),
                    models.Q(models.Q(("kind", "fee"), _negated=True), ("institution", None)),
                    _connector="OR",
                ),
                name="only_fees_go_to_an_institution",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gte", 0), ("amount__lte", models.F("price"))),
                name="amount_is_within_the_price",
            ),
        ),
        migrations.AddConstraint(
            model_name="receiptseries",
            constraint=models.UniqueConstraint(
                django.db.models.lookups.IsNull(models.F("institution"), True),
                condition=models.Q(("institution", None)),
                name="one_receipt_series_for_the_platform",
            ),
        ),
    ]

import uuid

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import accounts.models.users
import core.files


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("email", models.EmailField(blank=True, max_length=255, null=True, unique=True, verbose_name="email")),
                (
                    "username",
                    models.CharField(
                        blank=True,
                        max_length=50,
                        null=True,
                        unique=True,
                        validators=[accounts.models.users.validate_username],
                        verbose_name="username",
                    ),
                ),
                (
                    "card_id",
                    models.CharField(
                        blank=True, max_length=40, null=True, unique=True, verbose_name="student or lecturer id"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="full name")),
                ("family_name", models.CharField(blank=True, max_length=150, verbose_name="family name")),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="phone")),
                (
                    "gender",
                    models.CharField(
                        blank=True,
                        choices=[("female", "Female"), ("male", "Male"), ("other", "Other")],
                        max_length=10,
                        verbose_name="gender",
                    ),
                ),
                ("date_of_birth", models.DateField(blank=True, null=True, verbose_name="date of birth")),
                ("address", models.CharField(blank=True, max_length=500, verbose_name="address")),
                ("bio", models.TextField(blank=True, max_length=1000, verbose_name="about")),
                (
                    "avatar",
                    models.ImageField(
                        blank=True, upload_to=core.files.RandomName("public/avatars"), verbose_name="photo"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("platform_admin", "Platform admin"),
                            ("institution_admin", "Institution admin"),
                            ("teacher", "Teacher"),
                            ("student", "Student"),
                            ("guest", "Guest"),
                        ],
                        default="student",
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                            ("suspended", "Suspended"),
                        ],
                        default="active",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("email_verified_at", models.DateTimeField(blank=True, null=True, verbose_name="email verified")),
                (
                    "unverified_reach",
                    models.CharField(
                        choices=[
                            ("nothing", "Cannot sign in"),
                            ("account", "Can only verify the address"),
                            ("guest", "Can wait as a school's guest"),
                            ("everything", "Can do everything"),
                        ],
                        default="nothing",
                        max_length=10,
                        verbose_name="until verified",
                    ),
                ),
                ("awaiting_approval", models.BooleanField(default=False, verbose_name="awaiting approval")),
                ("must_change_password", models.BooleanField(default=False, verbose_name="must change password")),
                (
                    "has_two_factor",
                    models.BooleanField(
                        db_default=False, default=False, editable=False, verbose_name="two-factor sign-in"
                    ),
                ),
                ("has_purchased", models.BooleanField(default=False, editable=False)),
                ("earlier_passwords", models.JSONField(blank=True, default=list, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, null=True, verbose_name="deleted")),
                ("search_text", models.TextField(blank=True, editable=False)),
            ],
            options={
                "verbose_name": "person",
                "verbose_name_plural": "people",
                "indexes": [
                    models.Index(fields=["-created_at"], condition=models.Q(("deleted_at", None)), name="user_by_time"),
                    models.Index(fields=["name"], name="user_by_name"),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("email", None), ("email", django.db.models.functions.text.Lower("email")), _connector="OR"
                        ),
                        name="email_is_lower_case",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="DeviceLimit",
            fields=[
                ("id", models.PositiveSmallIntegerField(default=1, editable=False, primary_key=True, serialize=False)),
                (
                    "devices",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty: no limit. Signing in to the phone app on one more device signs out the oldest. Browsers are not counted.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="devices for each person",
                    ),
                ),
            ],
            options={
                "verbose_name": "device limit",
                "verbose_name_plural": "device limit",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_device_limit")],
            },
        ),
        migrations.CreateModel(
            name="OneTimeCode",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[("verify", "Verify"), ("reset", "Reset"), ("sign_in", "Sign In")], max_length=10
                    ),
                ),
                ("email", models.EmailField(max_length=255)),
                ("is_short", models.BooleanField()),
                ("digest", models.CharField(db_index=True, max_length=64)),
                ("wrong_tries", models.PositiveSmallIntegerField(default=0)),
                ("expires_at", models.DateTimeField()),
                ("used_at", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SignIn",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("pages", "Browser"), ("client", "Web app"), ("device", "Phone app")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("temporary", models.BooleanField(default=False)),
                ("device_id", models.CharField(blank=True, max_length=255)),
                ("user_agent", models.CharField(blank=True, max_length=300)),
                ("ip", models.GenericIPAddressField(null=True)),
                ("refresh_digest", models.CharField(blank=True, max_length=64, null=True, unique=True)),
                ("last_seen_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="last active")),
                ("expires_at", models.DateTimeField(db_index=True)),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "ending",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("signed_out", "Signed out"),
                            ("revoked", "Revoked"),
                            ("device_limit", "Too many devices"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sign_ins",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SpentToken",
            fields=[
                ("digest", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("expires_at", models.DateTimeField(db_index=True)),
                (
                    "sign_in",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.signin"
                    ),
                ),
            ],
        ),
    ]

"""The tables are there already: `lms` made them, and has renamed them for this app."""

import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("lms", "0002_rename_tables"),
        ("institutions", "0001_initial"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Attention",
                    fields=[],
                    options={
                        "verbose_name": "needs attention",
                        "verbose_name_plural": "needs attention",
                        "proxy": True,
                        "indexes": [],
                        "constraints": [],
                    },
                    bases=("institutions.institution",),
                ),
                migrations.CreateModel(
                    name="Thresholds",
                    fields=[
                        ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                        (
                            "created_at",
                            models.DateTimeField(
                                default=django.utils.timezone.now, editable=False, verbose_name="created"
                            ),
                        ),
                        (
                            "attendance_below",
                            models.PositiveSmallIntegerField(
                                blank=True,
                                default=75,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(1),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="attendance below (%)",
                            ),
                        ),
                        (
                            "absences_in_a_row",
                            models.PositiveSmallIntegerField(
                                blank=True,
                                default=3,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(1),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="absences in a row",
                            ),
                        ),
                        (
                            "stalled_days",
                            models.PositiveSmallIntegerField(
                                blank=True,
                                default=14,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(1),
                                    django.core.validators.MaxValueValidator(365),
                                ],
                                verbose_name="days without progress",
                            ),
                        ),
                        (
                            "overdue_days",
                            models.PositiveSmallIntegerField(
                                blank=True,
                                default=7,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(1),
                                    django.core.validators.MaxValueValidator(365),
                                ],
                                verbose_name="days a fee is overdue",
                            ),
                        ),
                        (
                            "recent_days",
                            models.PositiveSmallIntegerField(
                                default=30,
                                help_text="Attendance is counted over these days, so a student who recovers leaves the list.",
                                validators=[
                                    django.core.validators.MinValueValidator(7),
                                    django.core.validators.MaxValueValidator(365),
                                ],
                                verbose_name="days to look back",
                            ),
                        ),
                        (
                            "fewest_classes",
                            models.PositiveSmallIntegerField(
                                default=4,
                                help_text="A student who was marked at fewer classes than this has no percentage yet.",
                                validators=[
                                    django.core.validators.MinValueValidator(1),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="fewest classes",
                            ),
                        ),
                        (
                            "institution",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="thresholds",
                                to="institutions.institution",
                                verbose_name="institution",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "attention thresholds",
                        "verbose_name_plural": "attention thresholds",
                    },
                ),
            ]
        ),
    ]

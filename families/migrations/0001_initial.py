"""The tables are there already: `lms` made them, and has renamed them for this app."""

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("lms", "0002_rename_tables"),
        ("institutions", "0001_initial"),
        ("scheduling", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="AbsenceNotice",
                    fields=[
                        (
                            "mark",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="+",
                                serialize=False,
                                to="scheduling.attendance",
                            ),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="FamilyMail",
                    fields=[
                        (
                            "user",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="family_mail",
                                serialize=False,
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        ("absences", models.BooleanField(default=True, verbose_name="mail me about each absence")),
                        ("summary", models.BooleanField(default=True, verbose_name="mail me a summary every Monday")),
                    ],
                ),
                migrations.CreateModel(
                    name="SummarisedWeek",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("monday", models.DateField()),
                        (
                            "institution",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="institutions.institution",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("institution", "monday"), name="a_week_is_summarised_once")
                        ],
                    },
                ),
            ]
        ),
    ]

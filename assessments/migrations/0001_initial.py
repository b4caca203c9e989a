import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.files
import core.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("courses", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Question",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("single", "Single choice"),
                            ("multiple", "Multiple choice"),
                            ("true_false", "True or false"),
                            ("short_text", "Short text"),
                            ("numeric", "Number"),
                        ],
                        default="single",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("text", models.TextField(max_length=10000, verbose_name="question")),
                (
                    "points",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="points",
                    ),
                ),
                (
                    "choices",
                    models.JSONField(
                        blank=True, default=list, validators=[core.validators.lines_of_text], verbose_name="choices"
                    ),
                ),
                ("right_choices", models.JSONField(blank=True, default=list)),
                (
                    "accepted",
                    models.JSONField(
                        blank=True,
                        default=list,
                        validators=[core.validators.lines_of_text],
                        verbose_name="accepted answers",
                    ),
                ),
                ("value", models.FloatField(blank=True, null=True, verbose_name="right number")),
                (
                    "tolerance",
                    models.FloatField(
                        default=0,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="allowed error",
                    ),
                ),
                ("explanation", models.TextField(blank=True, max_length=10000, verbose_name="explanation")),
                ("order", models.PositiveIntegerField(default=0)),
            ],
            options={
                "verbose_name": "question",
                "verbose_name_plural": "questions",
                "ordering": ["order", "created_at"],
            },
        ),
        migrations.CreateModel(
            name="Assignment",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                ("instructions", models.TextField(blank=True, max_length=20000, verbose_name="instructions")),
                (
                    "pass_mark",
                    models.PositiveSmallIntegerField(
                        default=60,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="pass mark (%)",
                    ),
                ),
                ("is_required", models.BooleanField(default=False, verbose_name="must be passed")),
                ("is_published", models.BooleanField(default=True, verbose_name="shown to students")),
                (
                    "accepts",
                    models.CharField(
                        choices=[("either", "Text, a file or both"), ("text", "Text"), ("file", "A file")],
                        default="either",
                        max_length=10,
                        verbose_name="students hand in",
                    ),
                ),
                (
                    "points",
                    models.PositiveSmallIntegerField(
                        default=10,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="marked out of",
                    ),
                ),
                ("due_at", models.DateTimeField(blank=True, null=True, verbose_name="due")),
                (
                    "allows_resubmission",
                    models.BooleanField(default=True, verbose_name="may be handed in again after marking"),
                ),
                (
                    "lesson",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s",
                        to="courses.lesson",
                        verbose_name="lesson",
                    ),
                ),
            ],
            options={
                "verbose_name": "assignment",
                "verbose_name_plural": "assignments",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Attempt",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("number", models.PositiveIntegerField()),
                ("score", models.DecimalField(blank=True, decimal_places=2, max_digits=8, null=True)),
                ("out_of", models.PositiveIntegerField()),
                ("is_passed", models.BooleanField(default=False)),
                ("deadline", models.DateTimeField(blank=True, null=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                ("is_excused", models.BooleanField(default=False)),
                (
                    "student",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="quiz_attempts",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "attempt",
                "verbose_name_plural": "attempts",
                "ordering": ["number"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("single", "Single choice"),
                            ("multiple", "Multiple choice"),
                            ("true_false", "True or false"),
                            ("short_text", "Short text"),
                            ("numeric", "Number"),
                        ],
                        default="single",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("text", models.TextField(max_length=10000, verbose_name="question")),
                (
                    "points",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="points",
                    ),
                ),
                (
                    "choices",
                    models.JSONField(
                        blank=True, default=list, validators=[core.validators.lines_of_text], verbose_name="choices"
                    ),
                ),
                ("right_choices", models.JSONField(blank=True, default=list)),
                (
                    "accepted",
                    models.JSONField(
                        blank=True,
                        default=list,
                        validators=[core.validators.lines_of_text],
                        verbose_name="accepted answers",
                    ),
                ),
                ("value", models.FloatField(blank=True, null=True, verbose_name="right number")),
                (
                    "tolerance",
                    models.FloatField(
                        default=0,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="allowed error",
                    ),
                ),
                ("explanation", models.TextField(blank=True, max_length=10000, verbose_name="explanation")),
                ("number", models.PositiveSmallIntegerField()),
                ("chosen", models.JSONField(blank=True, default=list)),
                ("typed", models.CharField(blank=True, max_length=500)),
                ("is_right", models.BooleanField(null=True)),
                (
                    "attempt",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="answers",
                        to="assessments.attempt",
                    ),
                ),
                (
                    "question",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="answers",
                        to="assessments.question",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Quiz",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                ("instructions", models.TextField(blank=True, max_length=20000, verbose_name="instructions")),
                (
                    "pass_mark",
                    models.PositiveSmallIntegerField(
                        default=60,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="pass mark (%)",
                    ),
                ),
                ("is_required", models.BooleanField(default=False, verbose_name="must be passed")),
                ("is_published", models.BooleanField(default=True, verbose_name="shown to students")),
                (
                    "attempt_limit",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="attempts allowed",
                    ),
                ),
                (
                    "minutes",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="time limit in minutes",
                    ),
                ),
                ("shuffles_questions", models.BooleanField(default=False, verbose_name="shuffle the questions")),
                ("shuffles_choices", models.BooleanField(default=True, verbose_name="shuffle the choices")),
                (
                    "reveal",
                    models.CharField(
                        choices=[
                            ("when_done", "Once the student has passed or used every attempt"),
                            ("each_attempt", "After each attempt"),
                            ("never", "Never"),
                        ],
                        default="when_done",
                        max_length=12,
                        verbose_name="show the answers",
                    ),
                ),
                ("question_count", models.PositiveIntegerField(default=0, editable=False, verbose_name="questions")),
                (
                    "lesson",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)s",
                        to="courses.lesson",
                        verbose_name="lesson",
                    ),
                ),
            ],
            options={
                "verbose_name": "quiz",
                "verbose_name_plural": "quizzes",
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="question",
            name="quiz",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="questions",
                to="assessments.quiz",
                verbose_name="quiz",
            ),
        ),
        migrations.AddField(
            model_name="attempt",
            name="quiz",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="attempts",
                to="assessments.quiz",
            ),
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("number", models.PositiveIntegerField()),
                ("score", models.DecimalField(blank=True, decimal_places=2, max_digits=8, null=True)),
                ("out_of", models.PositiveIntegerField()),
                ("is_passed", models.BooleanField(default=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("waiting", "Waiting for a mark"), ("replaced", "Replaced"), ("marked", "Marked")],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("text", models.TextField(blank=True, max_length=50000)),
                ("file", models.FileField(blank=True, upload_to=core.files.RandomName("submissions"))),
                ("filename", models.CharField(blank=True, max_length=200)),
                ("file_digest", models.CharField(blank=True, max_length=64)),
                ("feedback", models.TextField(blank=True, max_length=10000)),
                ("marked_at", models.DateTimeField(blank=True, null=True)),
                ("is_reopened", models.BooleanField(default=False)),
                (
                    "assignment",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="submissions",
                        to="assessments.assignment",
                    ),
                ),
                (
                    "marked_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "student",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="submissions",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "submission",
                "verbose_name_plural": "submissions",
                "ordering": ["number"],
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(("pass_mark__lte", 100)), name="assignment_pass_mark_is_a_percentage"
            ),
        ),
        migrations.AddConstraint(
            model_name="answer",
            constraint=models.UniqueConstraint(fields=("attempt", "number"), name="one_answer_per_question_asked"),
        ),
        migrations.AddConstraint(
            model_name="quiz",
            constraint=models.CheckConstraint(
                condition=models.Q(("pass_mark__lte", 100)), name="quiz_pass_mark_is_a_percentage"
            ),
        ),
        migrations.AddIndex(
            model_name="attempt",
            index=models.Index(
                condition=models.Q(("finished_at", None)), fields=["deadline"], name="open_attempt_by_deadline"
            ),
        ),
        migrations.AddConstraint(
            model_name="attempt",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("score", None), models.Q(("score__gte", 0), ("score__lte", models.F("out_of"))), _connector="OR"
                ),
                name="attempt_score_is_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="attempt",
            constraint=models.UniqueConstraint(fields=("quiz", "student", "number"), name="attempts_are_numbered_once"),
        ),
        migrations.AddConstraint(
            model_name="attempt",
            constraint=models.UniqueConstraint(
                condition=models.Q(("finished_at", None)),
                fields=("quiz", "student"),
                name="one_open_attempt_per_student_and_quiz",
            ),
        ),
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("score", None), models.Q(("score__gte", 0), ("score__lte", models.F("out_of"))), _connector="OR"
                ),
                name="submission_score_is_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.UniqueConstraint(
                fields=("assignment", "student", "number"), name="submissions_are_numbered_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "waiting")),
                fields=("assignment", "student"),
                name="one_submission_waits_at_a_time",
            ),
        ),
    ]

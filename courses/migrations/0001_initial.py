import uuid
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.files
import core.models.base
import core.validators
import courses.models.catalog
import courses.models.certificates
import courses.models.content


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("institutions", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Category",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("key", models.TextField(blank=True, editable=False, unique=True)),
            ],
            options={
                "verbose_name": "category",
                "verbose_name_plural": "categories",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="AccessPass",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("expires_at", models.DateTimeField(blank=True, null=True, verbose_name="ends")),
                ("withdrawn_at", models.DateTimeField(blank=True, editable=False, null=True, verbose_name="withdrawn")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="passes",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="student",
                    ),
                ),
            ],
            options={
                "verbose_name": "all-access pass",
                "verbose_name_plural": "all-access passes",
            },
        ),
        migrations.CreateModel(
            name="Course",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                (
                    "slug",
                    models.CharField(
                        max_length=100,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[a-z0-9-]+\\Z", "Use only lower-case letters, digits and hyphens."
                            )
                        ],
                        verbose_name="address",
                    ),
                ),
                ("short_description", models.CharField(blank=True, max_length=150, verbose_name="one-line summary")),
                ("description", models.TextField(blank=True, max_length=5000, verbose_name="short introduction")),
                ("long_description", models.TextField(blank=True, verbose_name="description")),
                (
                    "cover",
                    models.ImageField(
                        blank=True, upload_to=core.files.RandomName("public/covers"), verbose_name="cover"
                    ),
                ),
                (
                    "cover_link",
                    models.CharField(
                        blank=True,
                        max_length=2000,
                        validators=[
                            django.core.validators.URLValidator(
                                ["http", "https"], message="Enter a full address that starts with https:// or http://."
                            )
                        ],
                        verbose_name="cover address",
                    ),
                ),
                (
                    "intro_video_url",
                    models.CharField(
                        blank=True,
                        max_length=2000,
                        validators=[
                            django.core.validators.URLValidator(
                                ["http", "https"], message="Enter a full address that starts with https:// or http://."
                            )
                        ],
                        verbose_name="trailer",
                    ),
                ),
                ("level", models.CharField(default="Beginner", max_length=50, verbose_name="level")),
                ("language", models.CharField(default="English", max_length=50, verbose_name="language")),
                (
                    "duration_weeks",
                    models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="suggested weeks"),
                ),
                (
                    "tags",
                    models.JSONField(
                        blank=True, default=list, validators=[core.validators.lines_of_text], verbose_name="tags"
                    ),
                ),
                (
                    "outcomes",
                    models.JSONField(
                        blank=True,
                        null=True,
                        validators=[core.validators.lines_of_text],
                        verbose_name="what you will learn",
                    ),
                ),
                (
                    "prerequisites",
                    models.JSONField(
                        blank=True,
                        null=True,
                        validators=[core.validators.lines_of_text],
                        verbose_name="before you start",
                    ),
                ),
                (
                    "includes",
                    models.JSONField(
                        blank=True,
                        null=True,
                        validators=[core.validators.lines_of_text],
                        verbose_name="what is included",
                    ),
                ),
                (
                    "price",
                    core.models.base.MoneyField(
                        decimal_places=2, default=Decimal("0"), max_digits=12, verbose_name="price"
                    ),
                ),
                (
                    "discount_price",
                    core.models.base.MoneyField(
                        blank=True, decimal_places=2, max_digits=12, null=True, verbose_name="discount price"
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
                (
                    "lessons_in_order",
                    models.BooleanField(
                        default=False,
                        help_text="A lesson opens once all those before it are completed.",
                        verbose_name="lessons in order",
                    ),
                ),
                (
                    "gives_certificate",
                    models.BooleanField(
                        default=True,
                        help_text="To each enrolled student who completes every lesson.",
                        verbose_name="gives a certificate",
                    ),
                ),
                ("is_published", models.BooleanField(default=False, verbose_name="published")),
                ("is_featured", models.BooleanField(default=False, verbose_name="featured")),
                ("published_at", models.DateTimeField(blank=True, null=True, verbose_name="published on")),
                ("students_count", models.PositiveIntegerField(default=0, verbose_name="students")),
                (
                    "rating",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0"),
                        max_digits=3,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="rating",
                    ),
                ),
                ("reviews_count", models.PositiveIntegerField(default=0, verbose_name="reviews")),
                ("module_count", models.PositiveIntegerField(default=0, editable=False, verbose_name="modules")),
                ("lesson_count", models.PositiveIntegerField(default=0, editable=False, verbose_name="lessons")),
                ("total_seconds", models.PositiveBigIntegerField(default=0, editable=False)),
                ("has_releases", models.BooleanField(default=False, editable=False)),
                ("revision", models.UUIDField(default=uuid.uuid4, editable=False)),
                ("search_text", models.TextField(blank=True, editable=False)),
                ("updated_at", models.DateTimeField(auto_now=True, verbose_name="changed")),
                (
                    "category",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="courses",
                        to="courses.category",
                        verbose_name="category",
                    ),
                ),
                (
                    "instructor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="courses_taught",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="teacher",
                    ),
                ),
            ],
            options={
                "verbose_name": "course",
                "verbose_name_plural": "courses",
            },
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "code",
                    models.CharField(
                        default=courses.models.certificates.new_code,
                        editable=False,
                        max_length=14,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="name on the certificate")),
                ("course_title", models.CharField(max_length=200, verbose_name="course")),
                ("issuer", models.CharField(max_length=255, verbose_name="issued by")),
                ("teacher_name", models.CharField(blank=True, max_length=255, verbose_name="teacher")),
                ("lesson_count", models.PositiveIntegerField(verbose_name="lessons")),
                ("completed_on", models.DateField(verbose_name="completed on")),
                ("revoked_at", models.DateTimeField(blank=True, null=True, verbose_name="revoked")),
                ("revoke_reason", models.CharField(blank=True, max_length=500, verbose_name="reason for revoking")),
                (
                    "institution",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="certificates",
                        to="institutions.institution",
                        verbose_name="institution",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="certificates",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="student",
                    ),
                ),
                (
                    "course",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="certificates",
                        to="courses.course",
                        verbose_name="course",
                    ),
                ),
            ],
            options={
                "verbose_name": "certificate",
                "verbose_name_plural": "certificates",
                "ordering": ["-created_at"],
            },
        ),
        migrations.CreateModel(
            name="CourseAssignment",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assignments",
                        to="institutions.batch",
                        verbose_name="batch",
                    ),
                ),
                (
                    "course",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assignments",
                        to="courses.course",
                        verbose_name="course",
                    ),
                ),
                (
                    "institution",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assignments",
                        to="institutions.institution",
                        verbose_name="institution",
                    ),
                ),
            ],
            options={
                "verbose_name": "assigned course",
                "verbose_name_plural": "assigned courses",
            },
        ),
        migrations.CreateModel(
            name="Enrollment",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[("own", "Individual"), ("pass", "All-access pass"), ("institution", "Institution")],
                        default="own",
                        max_length=12,
                        verbose_name="access through",
                    ),
                ),
                ("expires_at", models.DateTimeField(blank=True, null=True, verbose_name="ends")),
                ("withdrawn_at", models.DateTimeField(blank=True, null=True, verbose_name="withdrawn")),
                (
                    "course",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="enrollments",
                        to="courses.course",
                        verbose_name="course",
                    ),
                ),
                (
                    "institution",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="enrollments",
                        to="institutions.institution",
                        verbose_name="institution",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="enrollments",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="student",
                    ),
                ),
            ],
            options={
                "verbose_name": "enrolment",
                "verbose_name_plural": "enrolments",
            },
        ),
        migrations.CreateModel(
            name="Lesson",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "opens_at",
                    models.DateTimeField(
                        blank=True,
                        null=True,
                        validators=[courses.models.content.ordinary_year],
                        verbose_name="opens on",
                    ),
                ),
                (
                    "opens_after_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Counted from each student's enrolment.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(3650)],
                        verbose_name="opens after days",
                    ),
                ),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                ("description", models.TextField(blank=True, max_length=2000, verbose_name="summary")),
                ("order", models.PositiveIntegerField(default=1, verbose_name="position")),
                (
                    "type",
                    models.CharField(
                        choices=[("article", "Article"), ("video", "Video")],
                        default="article",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("is_free", models.BooleanField(default=False, verbose_name="free")),
                ("is_preview", models.BooleanField(default=False, verbose_name="free preview")),
                (
                    "video_url",
                    models.CharField(
                        blank=True,
                        max_length=2000,
                        validators=[courses.models.content.video_address],
                        verbose_name="video address",
                    ),
                ),
                ("content", models.TextField(blank=True, verbose_name="text")),
                ("duration", models.PositiveIntegerField(default=0, verbose_name="length in seconds")),
                ("notes", models.TextField(blank=True, verbose_name="notes")),
                (
                    "resources",
                    models.JSONField(
                        blank=True,
                        null=True,
                        validators=[courses.models.content.titled_links],
                        verbose_name="resources",
                    ),
                ),
                ("work", models.JSONField(blank=True, default=dict, editable=False)),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "course",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lessons",
                        to="courses.course",
                        verbose_name="course",
                    ),
                ),
            ],
            options={
                "verbose_name": "lesson",
                "verbose_name_plural": "lessons",
                "ordering": ["order", "created_at"],
            },
        ),
        migrations.CreateModel(
            name="CourseFile",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("file", models.FileField(upload_to=core.files.RandomName("courses"), verbose_name="file")),
                (
                    "course",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="files", to="courses.course"
                    ),
                ),
                (
                    "lesson",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="files",
                        to="courses.lesson",
                    ),
                ),
            ],
            options={
                "verbose_name": "file",
                "verbose_name_plural": "files",
                "ordering": ["created_at"],
            },
        ),
        migrations.CreateModel(
            name="BunnyVideo",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("guid", models.UUIDField(null=True)),
                ("title", models.CharField(max_length=200)),
                ("file_name", models.CharField(blank=True, max_length=255)),
                ("file_stamp", models.CharField(blank=True, max_length=60)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting for its file"),
                            ("encoding", "Encoding"),
                            ("ready", "Ready"),
                            ("failed", "Failed"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("percent_encoded", models.PositiveSmallIntegerField(default=0)),
                ("duration", models.PositiveIntegerField(default=0)),
                ("problem", models.TextField(blank=True)),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("next_check_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "meant_for",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="upload",
                        to="courses.lesson",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LessonProgress",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("watched_seconds", models.PositiveIntegerField(default=0)),
                ("position_seconds", models.PositiveIntegerField(default=0)),
                ("watch_count", models.PositiveIntegerField(default=0)),
                ("completed_at", models.DateTimeField(null=True)),
                ("updated_at", models.DateTimeField()),
                (
                    "course",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="progress", to="courses.course"
                    ),
                ),
                (
                    "lesson",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="progress", to="courses.lesson"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="progress",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LessonQuestion",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "text",
                    models.TextField(validators=[django.core.validators.MaxLengthValidator(5000)], verbose_name="text"),
                ),
                ("hidden_at", models.DateTimeField(blank=True, null=True, verbose_name="hidden")),
                ("by_teacher", models.BooleanField(default=False, verbose_name="by the teacher")),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "lesson",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="asked",
                        to="courses.lesson",
                        verbose_name="lesson",
                    ),
                ),
            ],
            options={
                "verbose_name": "lesson question",
                "verbose_name_plural": "lesson questions",
            },
        ),
        migrations.CreateModel(
            name="LessonAnswer",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "text",
                    models.TextField(validators=[django.core.validators.MaxLengthValidator(5000)], verbose_name="text"),
                ),
                ("hidden_at", models.DateTimeField(blank=True, null=True, verbose_name="hidden")),
                ("by_teacher", models.BooleanField(default=False, verbose_name="by the teacher")),
                ("is_endorsed", models.BooleanField(default=False, verbose_name="marked as right by the teacher")),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "question",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="answers",
                        to="courses.lessonquestion",
                        verbose_name="question",
                    ),
                ),
            ],
            options={
                "verbose_name": "answer",
                "verbose_name_plural": "answers",
                "ordering": ["created_at", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Module",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                (
                    "opens_at",
                    models.DateTimeField(
                        blank=True,
                        null=True,
                        validators=[courses.models.content.ordinary_year],
                        verbose_name="opens on",
                    ),
                ),
                (
                    "opens_after_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Counted from each student's enrolment.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(3650)],
                        verbose_name="opens after days",
                    ),
                ),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                ("description", models.TextField(blank=True, max_length=2000, verbose_name="description")),
                ("order", models.PositiveIntegerField(default=1, verbose_name="position")),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "course",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="modules",
                        to="courses.course",
                        verbose_name="course",
                    ),
                ),
            ],
            options={
                "verbose_name": "module",
                "verbose_name_plural": "modules",
                "ordering": ["order", "created_at"],
            },
        ),
        migrations.AddField(
            model_name="lesson",
            name="module",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="lessons",
                to="courses.module",
                verbose_name="module",
            ),
        ),
        migrations.CreateModel(
            name="RequirementMet",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20)),
                (
                    "lesson",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="requirements_met",
                        to="courses.lesson",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="requirements_met",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="created"),
                ),
                ("hidden_at", models.DateTimeField(blank=True, null=True, verbose_name="hidden")),
                (
                    "rating",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="stars",
                    ),
                ),
                (
                    "text",
                    models.TextField(
                        blank=True, validators=[django.core.validators.MaxLengthValidator(2000)], verbose_name="text"
                    ),
                ),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="changed")),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="author",
                    ),
                ),
                (
                    "course",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reviews",
                        to="courses.course",
                        verbose_name="course",
                    ),
                ),
            ],
            options={
                "verbose_name": "review",
                "verbose_name_plural": "reviews",
                "ordering": ["-created_at", "pk"],
            },
        ),
        migrations.AddIndex(
            model_name="course",
            index=models.Index(fields=["is_published", "-created_at"], name="course_catalogue_order"),
        ),
        migrations.AddConstraint(
            model_name="course",
            constraint=models.CheckConstraint(condition=models.Q(("price__gte", 0)), name="price_is_not_negative"),
        ),
        migrations.AddConstraint(
            model_name="certificate",
            constraint=models.UniqueConstraint(
                fields=("user", "course"), name="one_certificate_per_student_and_course"
            ),
        ),
        migrations.AddConstraint(
            model_name="courseassignment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("batch", None)),
                fields=("institution", "course"),
                name="one_assignment_per_institution",
            ),
        ),
        migrations.AddConstraint(
            model_name="courseassignment",
            constraint=models.UniqueConstraint(fields=("batch", "course"), name="one_assignment_per_batch"),
        ),
        migrations.AddIndex(
            model_name="enrollment",
            index=models.Index(fields=["user", "course"], name="enrollment_by_student"),
        ),
        migrations.AddIndex(
            model_name="enrollment",
            index=models.Index(fields=["-created_at"], name="enrollment_by_time"),
        ),
        migrations.AddConstraint(
            model_name="enrollment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("institution", None)),
                fields=("user", "course", "ground"),
                name="one_individual_enrollment_per_ground",
            ),
        ),
        migrations.AddConstraint(
            model_name="enrollment",
            constraint=models.UniqueConstraint(
                fields=("user", "course", "institution"), name="one_enrollment_per_institution"
            ),
        ),
        migrations.AddConstraint(
            model_name="enrollment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("ground", "institution"), ("institution__isnull", False)),
                    models.Q(models.Q(("ground", "institution"), _negated=True), ("institution", None)),
                    _connector="OR",
                ),
                name="institution_enrollment_names_its_institution",
            ),
        ),
        migrations.AddConstraint(
            model_name="bunnyvideo",
            constraint=models.UniqueConstraint(fields=("guid",), name="one_row_per_bunny_video"),
        ),
        migrations.AddIndex(
            model_name="lessonprogress",
            index=models.Index(fields=["user", "course"], name="progress_by_student"),
        ),
        migrations.AddConstraint(
            model_name="lessonprogress",
            constraint=models.UniqueConstraint(
                fields=("user", "lesson"), name="one_progress_row_per_student_and_lesson"
            ),
        ),
        migrations.AddConstraint(
            model_name="requirementmet",
            constraint=models.UniqueConstraint(fields=("user", "lesson", "kind"), name="a_requirement_is_met_once"),
        ),
        migrations.AddConstraint(
            model_name="review",
            constraint=models.UniqueConstraint(fields=("author", "course"), name="one_review_per_student_and_course"),
        ),
        migrations.AddConstraint(
            model_name="review",
            constraint=models.CheckConstraint(
                condition=models.Q(("rating__range", (1, 5))), name="review_has_one_to_five_stars"
            ),
        ),
    ]

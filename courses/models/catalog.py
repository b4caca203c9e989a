from decimal import Decimal
from typing import Any, Self
from uuid import uuid4

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User, Visitor
from core import validators
from core.files import RandomName
from core.markup import MarkdownField
from core.models import MoneyField, NumberedModel, UUIDModel
from core.searching import matching_any
from core.sorting import alphabetical
from core.text import fold, search_text

LEVELS = {"Beginner": _("Beginner"), "Intermediate": _("Intermediate"), "Advanced": _("Advanced")}
# Other routes use these words in the position of a course's slug.
RESERVED_SLUGS = {"featured", "files", "lessons"}


def default_currency() -> str:
    return settings.CURRENCY


def category_key(name: str) -> str:
    """ "Data Science" and "data-science" name the same category."""
    return "-".join(fold(name).replace("-", " ").replace("_", " ").split())


class Category(NumberedModel):
    name = models.CharField(_("name"), max_length=100)
    key = models.TextField(unique=True, editable=False, blank=True)

    class Meta:
        verbose_name = _("category")
        verbose_name_plural = _("categories")
        ordering = [alphabetical("name")]

    def __str__(self) -> str:
        return self.name

    def save(self, **kwargs: Any) -> None:
        self.key = category_key(self.name)
        super().save(**kwargs)


def _authorship(user: Visitor) -> dict[str, int] | None:
    """The values that a course needs for this person to be its author. None if they are the author of none."""
    if not isinstance(user, User):
        return None
    return {} if user.is_platform_admin else {"instructor_id": user.pk}


class CourseQuerySet(models.QuerySet["Course"]):
    ORDERS = {
        "newest": ("-created_at",),
        "popular": ("-students_count", "-created_at"),
        "price_asc": (Coalesce("discount_price", "price").asc(), "-created_at"),
        "price_desc": (Coalesce("discount_price", "price").desc(), "-created_at"),
    }

    def published(self) -> Self:
        return self.filter(is_published=True)

    def authored_by(self, user: Visitor) -> Self:
        return self.none() if (needed := _authorship(user)) is None else self.filter(**needed)

    def visible_to(self, user: Visitor) -> Self:
        """Published courses, and the drafts that this person may preview."""
        return self.published() | self.authored_by(user)

    def browse(self, *, search: str = "", category: str = "", level: str = "", order: str = "newest") -> Self:
        """The catalogue's filters. A category is given by its name or its number."""
        rows = self.filter(matching_any(search, "search_text", "instructor__name")) if search else self
        if category:
            named = Q(category__key=category_key(category))
            is_number = category.isascii() and category.isdigit() and len(category) < 10
            rows = rows.filter(named | Q(category=int(category)) if is_number else named)
        if level:
            rows = rows.filter(level__iexact=level)
        return rows.order_by(*self.ORDERS[order], "pk")


class Course(UUIDModel):
    #: Fields that only the course's own page needs. Queries that join a course defer them.
    LONG_FIELDS = ("search_text", "long_description", "tags", "outcomes", "prerequisites", "includes")

    title = models.CharField(_("title"), max_length=200)
    slug = models.CharField(_("address"), max_length=100, unique=True, validators=[validators.slug])
    short_description = models.CharField(_("one-line summary"), max_length=150, blank=True)
    description = MarkdownField(_("short introduction"), max_length=5000, blank=True)
    long_description = MarkdownField(_("description"), blank=True)
    cover = models.ImageField(_("cover"), upload_to=RandomName("public/covers"), blank=True)
    cover_link = models.CharField(_("cover address"), max_length=2000, blank=True, validators=[validators.web_url])
    intro_video_url = models.CharField(_("trailer"), max_length=2000, blank=True, validators=[validators.web_url])
    category = models.ForeignKey(
        Category, models.SET_NULL, null=True, blank=True, related_name="courses", verbose_name=_("category")
    )
    instructor = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, related_name="courses_taught", verbose_name=_("teacher")
    )
    level = models.CharField(_("level"), max_length=50, default="Beginner")
    language = models.CharField(_("language"), max_length=50, default="English")
    duration_weeks = models.PositiveSmallIntegerField(_("suggested weeks"), null=True, blank=True)
    tags = models.JSONField(_("tags"), default=list, blank=True, validators=[validators.lines_of_text])
    outcomes = models.JSONField(_("what you will learn"), null=True, blank=True, validators=[validators.lines_of_text])
    prerequisites = models.JSONField(
        _("before you start"), null=True, blank=True, validators=[validators.lines_of_text]
    )
    includes = models.JSONField(_("what is included"), null=True, blank=True, validators=[validators.lines_of_text])

    price = MoneyField(_("price"), default=Decimal(0))
    discount_price = MoneyField(_("discount price"), null=True, blank=True)
    currency = models.CharField(
        _("currency"),
        max_length=3,
        default=default_currency,
        validators=[RegexValidator(r"\A[A-Z]{3}\Z", _("Enter a three-letter code such as USD."))],
    )
    access_days = models.PositiveSmallIntegerField(
        _("days of access"), null=True, blank=True, validators=[MinValueValidator(1)], help_text=_("Empty: no end.")
    )

    lessons_in_order = models.BooleanField(
        _("lessons in order"), default=False, help_text=_("A lesson opens once all those before it are completed.")
    )
    gives_certificate = models.BooleanField(
        _("gives a certificate"), default=True, help_text=_("To each enrolled student who completes every lesson.")
    )

    is_published = models.BooleanField(_("published"), default=False)
    is_featured = models.BooleanField(_("featured"), default=False)
    published_at = models.DateTimeField(_("published on"), null=True, blank=True)
    students_count = models.PositiveIntegerField(_("students"), default=0)
    rating = models.DecimalField(
        _("rating"),
        max_digits=3,
        decimal_places=2,
        default=Decimal(0),
        validators=[MinValueValidator(0), MaxValueValidator(5)],
    )
    reviews_count = models.PositiveIntegerField(_("reviews"), default=0)

    # Kept by `courses.outline.refresh`, so that lists need no joins.
    module_count = models.PositiveIntegerField(_("modules"), default=0, editable=False)
    lesson_count = models.PositiveIntegerField(_("lessons"), default=0, editable=False)
    total_seconds = models.PositiveBigIntegerField(default=0, editable=False)
    has_releases = models.BooleanField(default=False, editable=False)
    #: Changes with every edit. Random rather than counted, so that a rolled-back edit's value is never used again.
    revision = models.UUIDField(default=uuid4, editable=False)
    search_text = models.TextField(editable=False, blank=True)
    updated_at = models.DateTimeField(_("changed"), auto_now=True)

    objects = CourseQuerySet.as_manager()

    class Meta:
        verbose_name = _("course")
        verbose_name_plural = _("courses")
        indexes = [models.Index(fields=["is_published", "-created_at"], name="course_catalogue_order")]
        constraints = [models.CheckConstraint(condition=Q(price__gte=0), name="price_is_not_negative")]

    def __str__(self) -> str:
        return self.title

    def save(self, **kwargs: Any) -> None:
        described = [self.title, self.short_description, self.description]
        self.search_text = search_text(*described, *self.tags, *(self.outcomes or []))
        self.revision = uuid4()
        super().save(**kwargs)

    def get_absolute_url(self) -> str:
        return reverse("course", args=[self.slug])

    def clean(self) -> None:
        if self.slug in RESERVED_SLUGS:
            raise ValidationError({"slug": _("This address is reserved. Choose another.")})
        if self.discount_price is not None and self.price is not None and self.discount_price >= self.price:
            raise ValidationError({"discount_price": _("The discount price must be lower than the price.")})

    def is_authored_by(self, user: Visitor) -> bool:
        needed = _authorship(user)
        return needed is not None and all(getattr(self, name) == value for name, value in needed.items())

    @property
    def current_price(self) -> Decimal:
        return self.price if self.discount_price is None else self.discount_price

    @property
    def is_free(self) -> bool:
        return self.current_price == 0

    @property
    def is_paced(self) -> bool:
        return self.lessons_in_order or self.has_releases

    @property
    def cover_url(self) -> str | None:
        return self.cover.url if self.cover else self.cover_link or None

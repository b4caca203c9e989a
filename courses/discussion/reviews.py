"""Students' reviews. Each change recounts the rating that is stored on the course, under the course's lock."""

from decimal import Decimal

from django.db import transaction
from django.db.models import Count, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_platform_admin
from core.errors import DomainError, Forbidden
from core.locks import lock
from core.lookups import fetch, validate
from core.numbers import round_half_up
from courses.discussion import posts
from courses.errors import CourseNotPublished, NotEnrolled, PostHidden
from courses.models import Course, Review


def reviews_of(course: Course) -> QuerySet[Review]:
    return course.reviews.filter(hidden_at=None).select_related("author")


def review_refusal(user: User, course: Course) -> DomainError | None:
    """Why this person may not review the course. One whose access has run out still may."""
    if not course.is_published:
        return CourseNotPublished()
    if course.instructor_id == user.pk:
        return Forbidden(_("You teach this course, so you cannot review it."))
    if not user.enrollments.kept().filter(course=course).exists():
        return NotEnrolled(_("Only students of this course can review it."))
    return None


@transaction.atomic
def write_review(course: Course, rating: int, text: str, *, actor: User) -> Review:
    """Add the actor's review, or replace it."""
    if refusal := review_refusal(actor, lock(course)):
        raise refusal
    review = course.reviews.filter(author=actor).first() or Review(course=course, author=actor)
    if review.hidden_at:
        raise PostHidden
    review.rating, review.text, review.updated_at = rating, text.strip(), timezone.now()
    validate(review)
    review.save()
    posts.record(review, "written", actor)
    _recount(course)
    return review


@transaction.atomic
def delete_review(course: Course, *, actor: User) -> None:
    """A hidden review stays, or its author could delete it and post it afresh."""
    review = fetch(lock(course).reviews, author=actor)
    if review.hidden_at:
        raise PostHidden
    posts.record(review, "deleted", actor)
    review.delete()
    _recount(course)


@transaction.atomic
def moderate_review(review: Review, *, is_hidden: bool, actor: User) -> None:
    """Not for the course's teacher, who has a stake in its rating."""
    require_platform_admin(actor)
    lock(review.course)
    posts.set_hidden(review, is_hidden, actor=actor)
    _recount(review.course)


def erase_reviews(author: User) -> None:
    """Delete all of a person's reviews, hidden or not. The caller checks permission and opens the transaction."""
    for course in Course.objects.filter(reviews__author=author).order_by("pk"):
        lock(course).reviews.filter(author=author).delete()
        _recount(course)


def _recount(course: Course) -> None:
    """The caller holds the course's lock."""
    count, stars = reviews_of(course).aggregate(count=Count("pk"), stars=Sum("rating", default=0)).values()
    course.reviews_count, course.rating = count, round_half_up(Decimal(stars) / (count or 1), 2)
    Course.objects.filter(pk=course.pk).update(reviews_count=course.reviews_count, rating=course.rating)

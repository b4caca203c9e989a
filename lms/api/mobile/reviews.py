"""A course's reviews, and the caller's own."""

from typing import Any, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from core.lookups import fetch
from courses.discussion import reviews
from courses.discussion.posts import limit_posting
from courses.errors import NotEnrolled, PostHidden
from courses.models import Post, Review
from courses.models.discussion import LONGEST_REVIEW
from lms.api import fields
from lms.api.content import published_course
from lms.api.mobile.envelope import MobileView, Paged, PageQuery, Reply, done, moment, ok, paged
from lms.api.views import operation


class PostFacts(TypedDict):
    id: str
    author_name: str
    text: str
    is_mine: bool
    is_hidden: bool
    created_at: str | None


class ReviewRow(PostFacts):
    rating: int
    updated_at: str | None


class ReviewBody(serializers.Serializer):
    rating = fields.Integer(min_value=1, max_value=5)
    text = fields.OptionalText(max_length=LONGEST_REVIEW)


class ReviewsView(MobileView):
    section = "Reviews"

    @operation("List a course's reviews", public=True, query=PageQuery)
    def get(self, request: Request, slug: str, query: dict[str, Any]) -> Paged[ReviewRow]:
        return paged(reviews.reviews_of(published_course(slug=slug)), query, lambda review: _row(review, request))


class OwnReviewView(MobileView):
    section = "Reviews"

    @operation("Read my review of a course")
    def get(self, request: Request, slug: str) -> Reply[ReviewRow]:
        return ok(_row(fetch(self.user.reviews, course=published_course(slug=slug)), request))

    @operation("Write or replace my review", body=ReviewBody, raises=[NotEnrolled, PostHidden])
    def put(self, request: Request, slug: str, body: dict[str, Any]) -> Reply[ReviewRow]:
        """The course's `rating` follows at once."""
        limit_posting(request._request, self.user)
        review = reviews.write_review(
            published_course(slug=slug), body["rating"], body.get("text", ""), actor=self.user
        )
        return ok(_row(review, request))

    @operation("Delete my review", raises=[PostHidden])
    def delete(self, request: Request, slug: str) -> Reply[None]:
        reviews.delete_review(published_course(slug=slug), actor=self.user)
        return done("Your review is deleted.")


def post_facts(post: Post, request: Request) -> PostFacts:
    return {
        "id": str(post.pk),
        "author_name": post.byline,
        "text": post.text,
        "is_mine": post.author_id == request.user.pk,
        "is_hidden": post.hidden_at is not None,
        "created_at": moment(post.created_at),
    }


def _row(review: Review, request: Request) -> ReviewRow:
    return {**post_facts(review, request), "rating": review.rating, "updated_at": moment(review.updated_at)}

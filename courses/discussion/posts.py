"""What reviews, questions and answers share: how often a person may write one, and hiding one."""

from django.http import HttpRequest
from django.utils import timezone

from accounts.models import User
from core import audit, ratelimits
from core.locks import lock
from core.models import AuditAction
from courses.models import LessonAnswer, LessonQuestion, Post, Review

RATE = "10/m"
ACTIONS: dict[type, dict[str, AuditAction]] = {
    Review: {
        "written": AuditAction.REVIEW_WRITTEN,
        "hidden": AuditAction.REVIEW_HIDDEN,
        "restored": AuditAction.REVIEW_RESTORED,
        "deleted": AuditAction.REVIEW_DELETED,
    },
    LessonQuestion: {
        "written": AuditAction.QUESTION_WRITTEN,
        "hidden": AuditAction.QUESTION_HIDDEN,
        "restored": AuditAction.QUESTION_RESTORED,
        "deleted": AuditAction.QUESTION_DELETED,
    },
    LessonAnswer: {
        "written": AuditAction.ANSWER_WRITTEN,
        "hidden": AuditAction.ANSWER_HIDDEN,
        "restored": AuditAction.ANSWER_RESTORED,
        "deleted": AuditAction.ANSWER_DELETED,
        "endorsed": AuditAction.ANSWER_ENDORSED,
        "unendorsed": AuditAction.ANSWER_UNENDORSED,
    },
}


def limit_posting(request: HttpRequest, author: User) -> None:
    """The rate limit on posting, shared by pages and the API."""
    ratelimits.enforce(request, "posts", RATE, f"user {author.pk}")


def set_hidden(post: Post, is_hidden: bool, *, actor: User) -> None:
    """The caller checks permission and opens the transaction."""
    if bool(lock(post).hidden_at) != is_hidden:
        post.hidden_at = timezone.now() if is_hidden else None
        post.save(update_fields=["hidden_at"])
        record(post, "hidden" if is_hidden else "restored", actor)


def record(post: Post, verb: str, actor: User) -> None:
    description = f"The {post._meta.verbose_name} was {verb}"
    audit.record(ACTIONS[type(post)][verb], description, actor=actor, target=post)

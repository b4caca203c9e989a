"""What reviews, questions and answers share: how often a person may write one, and hiding one."""

from django.http import HttpRequest
from django.utils import timezone

from accounts.models import User
from core import audit, ratelimits
from core.locks import lock
from courses.models import Post

RATE = "10/m"


def limit_posting(request: HttpRequest, author: User) -> None:
    """One count for pages and clients together."""
    ratelimits.enforce(request, "posts", RATE, f"user {author.pk}")


def set_hidden(post: Post, is_hidden: bool, *, actor: User) -> None:
    """The caller has established the right to, and holds a transaction."""
    if bool(lock(post).hidden_at) != is_hidden:
        post.hidden_at = timezone.now() if is_hidden else None
        post.save(update_fields=["hidden_at"])
        record(post, "hidden" if is_hidden else "restored", actor)


def record(post: Post, verb: str, actor: User) -> None:
    description = f"The {post._meta.verbose_name} was {verb}"
    audit.record(f"{type(post).__name__.removeprefix('Lesson')}_{verb}".upper(), description, actor=actor, target=post)

"""A service that has just timed out is left alone for a while.

Otherwise a backlog for it would hold every worker for a timeout each, and keep other jobs waiting.
"""

import math

from django.conf import settings
from django.core.cache import cache


def is_silent(key: str) -> bool:
    return bool(cache.get(key))


def note_silence(key: str) -> None:
    cache.set(key, True, math.ceil(settings.JOB_RETRY_SECONDS))

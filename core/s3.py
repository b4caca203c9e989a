from typing import Any

from django.conf import settings
from django.utils.encoding import filepath_to_uri
from storages.backends.s3 import S3Storage

SIGNED_URL_SECONDS = 3600


class PrivateS3Storage(S3Storage):
    """A bucket that only Lectern reads. Files keep their addresses on this site, where access is checked."""

    def url(self, name: str, *args: Any, **kwargs: Any) -> str:
        return f"{settings.MEDIA_URL}{filepath_to_uri(name)}"

    def signed_url(self, name: str) -> str:
        return super().url(name, expire=SIGNED_URL_SECONDS)

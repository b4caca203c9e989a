"""The languages that a person or an institution can choose, and wording something for one reader."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone, translation


def installed_languages() -> list[tuple[str, str]]:
    """The site's own language, and each that has a compiled catalogue. Each is named as its speakers name it."""
    found = {
        translation.to_language(path.parent.parent.name)
        for folder in settings.LOCALE_PATHS
        for path in Path(folder).glob("*/LC_MESSAGES/django.mo")
    }
    return [(code, _name_of(code)) for code in [settings.LANGUAGE_CODE, *sorted(found - {settings.LANGUAGE_CODE})]]


@contextmanager
def speaking(*languages: str, zone: ZoneInfo | None = None) -> Iterator[None]:
    """Use the first language that is set, or else the site's."""
    with translation.override(next(filter(None, languages), settings.LANGUAGE_CODE)), timezone.override(zone):
        yield


def _name_of(code: str) -> str:
    try:
        return translation.get_language_info(code)["name_local"]
    except KeyError:
        return code

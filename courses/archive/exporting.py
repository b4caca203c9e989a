"""Writing a course out as the tree that the importer reads."""

import io
import posixpath
import re
import shutil
import unicodedata
import zipfile
from collections.abc import Iterator
from copy import copy
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO, Any
from urllib.parse import quote

from django.utils.text import slugify

from accounts.models import User
from accounts.permissions import require_platform_admin
from core.files import is_stored
from courses.archive.documents import write_document
from courses.archive.front_matter import COURSE_KEYS, LESSON_KEYS, RELEASE_KEYS, settings_of
from courses.archive.layout import FILES_FOLDER
from courses.authoring.lengths import format_length
from courses.authoring.links import page_address, readdress
from courses.models import Course, CourseFile, Lesson

_README = PurePosixPath("README.md")


def export_to_zip(course: Course, target: IO[bytes], *, actor: User) -> None:
    require_platform_admin(actor)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path, source in _contents(course):
            with source, archive.open(f"{course.slug}/{path}", "w") as packed:
                shutil.copyfileobj(source, packed)


def export_to_folder(course: Course, folder: Path, *, actor: User) -> None:
    require_platform_admin(actor)
    for path, source in _contents(course):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        with source, (folder / path).open("xb") as written:
            shutil.copyfileobj(source, written)


def _contents(course: Course) -> Iterator[tuple[PurePosixPath, IO[bytes]]]:
    lessons: dict[Lesson, PurePosixPath] = {}
    for number, module in enumerate(course.modules.prefetch_related("lessons"), 1):
        folder = PurePosixPath(_numbered(number, module.title))
        settings = {"type": "module", **settings_of(module, {"description": "description", **RELEASE_KEYS})}
        yield folder / _README, io.BytesIO(write_document(settings, module.title, ""))
        for position, lesson in enumerate(module.lessons.all(), 1):
            lessons[lesson] = folder / f"{_numbered(position, lesson.title)}.md"
    files = _place_files(course, lessons)
    for attached, path in files.items():
        yield path, attached.file.open("rb")

    places = {page_address(course.slug): _README}
    places |= {page_address(course.slug, lesson.pk): path for lesson, path in lessons.items()}
    places |= {attached.url: path for attached, path in files.items()}
    seen_from = {
        folder: {address: quote(posixpath.relpath(path, folder)) for address, path in places.items()}
        for folder in {_README.parent, *(path.parent for path in lessons.values())}
    }
    for lesson, path in lessons.items():
        moves = seen_from[path.parent]
        readdress([lesson], moves)
        own_files = [moves[attached.url] for attached in files if attached.lesson_id == lesson.pk]
        yield path, io.BytesIO(_lesson_document(lesson, own_files))

    course, moves = copy(course), seen_from[_README.parent]
    readdress([course], moves)
    has_cover = is_stored(course.cover)
    if has_cover:
        yield PurePosixPath("cover.webp"), course.cover.open("rb")
    extras = {
        "category": course.category.name if course.category else "",
        "cover": "cover.webp" if has_cover else course.cover_link,
        "files": [moves[attached.url] for attached in files if attached.lesson_id is None],
    }
    settings = settings_of(course, COURSE_KEYS) | _given(extras)
    yield _README, io.BytesIO(write_document(settings, course.title, course.long_description))


def _lesson_document(lesson: Lesson, own_files: list[str]) -> bytes:
    extras = {
        "duration": format_length(lesson.duration),
        "video": lesson.video_url,
        "resources": lesson.resources,
        "files": own_files,
    }
    return write_document(settings_of(lesson, LESSON_KEYS) | _given(extras), lesson.title, lesson.content)


def _place_files(course: Course, lessons: dict[Lesson, PurePosixPath]) -> dict[CourseFile, PurePosixPath]:
    """A path for each file that is valid on every system, and that differs from the rest by more than case."""
    folders: dict[Any, PurePosixPath] = {
        lesson.pk: path.parent / FILES_FOLDER / path.stem for lesson, path in lessons.items()
    }
    placed, taken = {}, set()
    for attached in course.files.all():
        if is_stored(attached.file):
            folder = folders.get(attached.lesson_id, PurePosixPath(FILES_FOLDER))
            name = re.sub(r'[\x00-\x1f\\/:*?"<>|]|^[.~]', "_", unicodedata.normalize("NFC", attached.name))
            name = name.encode()[-240:].decode(errors="ignore")
            choices = (folder / str(number) / name if number > 1 else folder / name for number in count(1))
            placed[attached] = next(path for path in choices if str(path).casefold() not in taken)
            taken.add(str(placed[attached]).casefold())
    return placed


def _numbered(number: int, title: str) -> str:
    return f"{number:02}-{slugify(title, allow_unicode=True)[:50]}".rstrip("-")


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value}

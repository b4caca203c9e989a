"""Turning the relative addresses in an imported file into addresses on the site."""

import posixpath
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from urllib.parse import unquote
from uuid import UUID

from django.core.files.base import ContentFile
from django.utils.translation import gettext as _

from core.errors import Invalid
from courses.archive.trees import Tree, check_total
from courses.authoring.drafts import Draft
from courses.authoring.files import check_file
from courses.models import FILES_PATH, Lesson

_ELSEWHERE = re.compile(rf"[a-z][a-z0-9+.-]+:|//|#|\?|{FILES_PATH}|$", re.IGNORECASE)


@dataclass
class Attachments:
    tree: Tree
    draft: Draft
    warnings: list[str]
    #: The lesson that each file or folder has become. None is the course's own page.
    pages: dict[PurePosixPath, Lesson | None] = field(default_factory=dict)
    #: A file is as private as its lesson, so each lesson that uses it has a copy.
    stored: dict[tuple[UUID | None, PurePosixPath], str] = field(default_factory=dict)
    stored_bytes: int = 0

    def address(self, written: str, source: PurePosixPath, lesson: Lesson | None) -> str | None:
        """The site URL for a link in `source`.

        None for an external link, and for a broken one, which adds a warning.
        """
        if is_elsewhere(written) or (path := self.locate(written, source)) is None:
            return None
        if path in self.pages:
            return self.draft.address_of(self.pages[path])
        key = (lesson.pk if lesson else None, path)
        if key not in self.stored:
            entry = self.tree.files[path]
            try:
                check_file(path.name, entry.size)
            except Invalid as refusal:
                self.warnings.append(f"{source}: {refusal.message}")
                return None
            self.stored_bytes += entry.size
            check_total(self.stored_bytes)
            self.stored[key] = self.draft.add_file(lesson, ContentFile(entry.read(), path.name)).url
        return self.stored[key]

    def locate(self, written: str, source: PurePosixPath) -> PurePosixPath | None:
        written = written.strip().replace("\\", "/")
        for spelling in (unquote(re.split(r"[?#]", written)[0]), written):
            joined = posixpath.join("" if spelling.startswith("/") else source.parent, spelling.lstrip("/"))
            path = PurePosixPath(posixpath.normpath(unicodedata.normalize("NFC", joined)))
            # Site generators link to "loops" or "loops.html" for loops.md.
            as_markdown = PurePosixPath(f"{str(path).removesuffix('.html')}.md")
            if found := path if path in self.pages else self.tree.find(path) or self.tree.find(as_markdown):
                return found
        self.warnings.append(f"{source}: " + _("%(name)s was not found among the files.") % {"name": written})
        return None


def is_elsewhere(written: str) -> bool:
    return bool(_ELSEWHERE.match(written.strip()))

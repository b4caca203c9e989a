"""Making a draft course from a tree of Markdown."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

from django.core.files.base import ContentFile
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_platform_admin
from core.errors import Invalid, TooLarge
from core.files import IMAGE_MAX_BYTES, MB
from core.lookups import validate
from core.models import AuditAction
from core.spreadsheets.decoding import is_guess
from courses.archive import documents
from courses.archive.attachments import Attachments, is_elsewhere
from courses.archive.documents import Document, read_document
from courses.archive.front_matter import COURSE_KEYS, LESSON_KEYS, RELEASE_KEYS, take_list, take_text, take_values
from courses.archive.layout import Folder, is_markdown, is_readme, lay_out, title_from
from courses.archive.trees import Tree
from courses.authoring.drafts import Draft, drafting
from courses.authoring.lengths import reading_time
from courses.authoring.links import replace_addresses
from courses.models import FILES_PATH, Course, Lesson, LessonType, Module
from courses.video.bunny.addresses import as_stored

MAX_LESSONS = 1000
MAX_TEXT_BYTES = 10 * MB
LONGEST_TITLE = 200
LONGEST_MODULE_DESCRIPTION = 2000
_FILM = rf"({FILES_PATH}[^\s\"'<>()]{{1,700}}\.(?:mp4|webm))"
_EMBEDDED_FILM = re.compile(
    rf"!\[[^\]\n]{{0,300}}\]\({_FILM}\)|<video\b(?:(?!</video).){{0,500}}?{_FILM}.{{0,500}}?</video>", re.I | re.S
)


@dataclass(frozen=True)
class Imported:
    course: Course
    #: What was left out or guessed, each with the file that it is about.
    warnings: list[str]


def import_course(tree: Tree, *, actor: User) -> Imported:
    """Make a new draft. A refusal names the file at fault and leaves nothing behind."""
    require_platform_admin(actor)
    root = lay_out(tree.files)
    if not root.children:
        raise Invalid(_("There are no lessons here. Each lesson is a Markdown file, with a name that ends in .md."))
    warnings: list[str] = []
    texts = _read_all(tree, root, warnings)
    front = texts[root.readme] if root.readme else Document({}, title_from(tree.name), "")
    source = root.readme or PurePosixPath("README.md")
    with _blaming(source):
        values = {"title": front.title, **take_values(front.settings, Course, COURSE_KEYS)}
    with drafting(values.pop("slug", front.title), actor=actor) as draft:
        builder = _Builder(draft, texts, Attachments(tree, draft, warnings))
        builder.add_outline(root)
        with _blaming(source):
            values |= builder.course_values(front, source)
            validate(Course(**{**values, "slug": draft.slug, "category": None, "cover": None}))
        builder.report_leftovers()
        with _blaming(source):
            course = draft.save(values, AuditAction.COURSE_IMPORTED, f"The course {front.title} was imported")
    return Imported(course, list(dict.fromkeys(warnings)))


@contextmanager
def _blaming(path: PurePosixPath) -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        raise type(error)(": ".join(filter(None, [str(path), error.field, error.message]))) from None


def _read_all(tree: Tree, root: Folder, warnings: list[str]) -> dict[PurePosixPath, Document]:
    paths = list(filter(None, [root.readme, *root.lessons()]))
    if len(paths) > MAX_LESSONS:
        raise TooLarge(_("There are more Markdown files than the limit of %(limit)d.") % {"limit": MAX_LESSONS})
    if sum(tree.files[path].size for path in paths) > MAX_TEXT_BYTES:
        raise TooLarge(_("The Markdown adds up to more than %(limit)d MB.") % {"limit": MAX_TEXT_BYTES // MB})
    texts = {}
    for path in paths:
        with _blaming(path):
            if tree.files[path].size > documents.MAX_BYTES:
                raise TooLarge(_("A Markdown file may be up to %(limit)d MB.") % {"limit": documents.MAX_BYTES // MB})
            document = read_document(tree.files[path].read())
        if is_guess(document.encoding):
            message = _("This is not UTF-8, so it was read as %(encoding)s. Check its accents and symbols.")
            warnings.append(f"{path}: " + message % {"encoding": document.encoding})
        title = document.title or title_from((path.parent.name or tree.name) if is_readme(path) else path.stem)
        texts[path] = replace(document, title=Truncator(title).chars(LONGEST_TITLE))
    return texts


@dataclass
class _Builder:
    draft: Draft
    texts: dict[PurePosixPath, Document]
    files: Attachments

    def add_outline(self, root: Folder) -> None:
        """Every lesson is made before any is filled, so that a link can lead to a later one."""
        self.files.pages |= dict.fromkeys(filter(None, [root.path, root.readme]))
        sources: dict[PurePosixPath, Lesson] = {}
        for module, paths, folder in self._modules(root):
            module.order = len(self.draft.modules) + 1
            self.draft.modules.append(module)
            for order, path in enumerate(paths, 1):
                sources[path] = Lesson(module=module, order=order, title=self.texts[path].title)
                if is_readme(path):
                    self.files.pages[path.parent] = sources[path]
            if folder:
                opening = sources[paths[0]] if paths else None
                self.files.pages |= dict.fromkeys(filter(None, [folder.path, folder.readme]), opening)
        self.files.pages |= sources
        for path, lesson in sources.items():
            with _blaming(path):
                self._fill(lesson, self.texts[path], path)
            self.draft.lessons.append(lesson)

    def course_values(self, front: Document, source: PurePosixPath) -> dict[str, Any]:
        values: dict[str, Any] = {
            "long_description": self._linked(front.text, source, None),
            "category": take_text(front.settings, "category"),
        }
        self._attach_listed(front, source, None)
        if is_elsewhere(cover := take_text(front.settings, "cover")):
            values["cover_link"] = cover
        elif (path := self.files.locate(cover, source)) in self.files.tree.files:
            if (entry := self.files.tree.files[path]).size > IMAGE_MAX_BYTES:
                raise TooLarge(_("The cover may be up to %(limit)d MB.") % {"limit": IMAGE_MAX_BYTES // MB})
            values["cover"] = ContentFile(entry.read(), "cover")
        return values

    def report_leftovers(self) -> None:
        used = {*self.texts, *(path for _lesson, path in self.files.stored)}
        for path in sorted(self.files.tree.files.keys() - used):
            if is_markdown(path):
                self.files.warnings.append(f"{path}: " + _("This is not part of the outline, so it was left out."))
            elif path.suffix.lower() in (".mp4", ".webm", ".pdf", ".docx", ".pptx"):
                self.files.warnings.append(f"{path}: " + _("No lesson links to this, so it was left out."))
        unknown = {key: path for path, document in reversed(self.texts.items()) for key in document.settings}
        for key, path in unknown.items():
            self.files.warnings.append(f"{path}: " + _("The setting “%(key)s” is not used.") % {"key": key})

    def _modules(self, root: Folder) -> list[tuple[Module, list[PurePosixPath], Folder | None]]:
        """Lessons at the top level that follow one another share a module."""
        modules: list[tuple[Module, list[PurePosixPath], Folder | None]] = []
        for child in root.in_order():
            if isinstance(child, Folder):
                if child.readme is None or self._is_module(child, self.texts[child.readme]):
                    modules.append((*self._module_of(child), child))
                    continue
                child = child.readme
            if not modules or modules[-1][2]:
                modules.append((Module(title=_("More lessons") if modules else _("Lessons")), [], None))
            modules[-1][1].append(child)
        return modules

    @staticmethod
    def _is_module(folder: Folder, readme: Document) -> bool:
        is_declared = readme.settings.get("type") == "module" and readme.settings.pop("type")
        return bool(is_declared or folder.children)

    def _module_of(self, folder: Folder) -> tuple[Module, list[PurePosixPath]]:
        """A module's description is plain text, so a README that holds more becomes its opening lesson."""
        paths = list(folder.lessons())
        if folder.readme is None:
            return Module(title=title_from(folder.path.name)[:LONGEST_TITLE]), paths
        readme = self.texts[folder.readme]
        with _blaming(folder.readme):
            module = Module(title=readme.title, description=take_text(readme.settings, "description"))
            vars(module).update(take_values(readme.settings, Module, RELEASE_KEYS))
            if len(module.description) > LONGEST_MODULE_DESCRIPTION:
                raise Invalid(_("A module's description may be up to 2,000 characters."))
        is_plain = len(readme.text) <= LONGEST_MODULE_DESCRIPTION and not re.search(r"[\[<`|#*]|\n- ", readme.text)
        if is_plain and not module.description:
            module.description = readme.text
        elif readme.text:
            paths.insert(0, folder.readme)
        return module, paths

    def _fill(self, lesson: Lesson, document: Document, source: PurePosixPath) -> None:
        settings = document.settings
        if settings.get("type") not in LessonType.values:
            settings.pop("type", None)
        values = take_values(settings, Lesson, LESSON_KEYS)
        lesson.video_url = self._address(as_stored(take_text(settings, "video")), source, lesson)
        lesson.content = self._with_films(self._linked(document.text, source, lesson), lesson)
        lesson.type = LessonType.VIDEO if lesson.video_url else LessonType.ARTICLE
        lesson.duration = reading_time(lesson.content)
        vars(lesson).update(values)
        lesson.notes = self._linked(lesson.notes, source, lesson)
        resources = [self._resource(written, source, lesson) for written in take_list(settings, "resources")]
        lesson.resources = [resource for resource in resources if resource["url"]] or None
        self._attach_listed(document, source, lesson)
        validate(lesson)

    def _resource(self, written: Any, source: PurePosixPath, lesson: Lesson) -> dict[str, Any]:
        resource = dict(written) if isinstance(written, dict) else {"url": written}
        if not (address := take_text(resource, "url")):
            raise Invalid(_("Each resource needs a title and an address."), "resources")
        title = take_text(resource, "title") or address.rstrip("/").rpartition("/")[2]
        return {"title": title, "url": self._address(address, source, lesson), **resource}

    def _attach_listed(self, document: Document, source: PurePosixPath, lesson: Lesson | None) -> None:
        for written in take_list(document.settings, "files"):
            self.files.address(str(written), source, lesson)

    def _address(self, written: str, source: PurePosixPath, lesson: Lesson) -> str:
        return written if is_elsewhere(written) else self.files.address(written, source, lesson) or ""

    def _linked(self, text: str, source: PurePosixPath, lesson: Lesson | None) -> str:
        return replace_addresses(text, lambda written: self.files.address(written, source, lesson))

    @staticmethod
    def _with_films(text: str, lesson: Lesson) -> str:
        """Markdown cannot embed a video file. The first becomes the lesson's video, and any others become links."""

        def place(found: re.Match[str]) -> str:
            address = found[1] or found[2]
            lesson.video_url = lesson.video_url or address
            return "" if lesson.video_url == address else f"[{_('Watch the video')}]({address})"

        return _EMBEDDED_FILM.sub(place, text).strip("\n")

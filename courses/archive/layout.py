"""Which files of a tree are modules and lessons, and in what order."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from django.utils.text import capfirst

from core.text import fold, one_line

SUFFIXES = (".md", ".markdown")
#: Where an export keeps attachments, which may themselves be Markdown.
FILES_FOLDER = "_files"
_NOT_CONTENT = {FILES_FOLDER, "translations"}
_HOUSEKEEPING = {"CHANGELOG", "CODE_OF_CONDUCT", "CONTRIBUTING", "LICENCE", "LICENSE", "SECURITY", "SUMMARY", "SUPPORT"}


@dataclass
class Folder:
    """A folder that has Markdown somewhere inside it."""

    path: PurePosixPath
    readme: PurePosixPath | None = None
    children: dict[str, "Folder | PurePosixPath"] = field(default_factory=dict)

    def in_order(self) -> list["Folder | PurePosixPath"]:
        return [self.children[name] for name in sorted(self.children, key=_natural_order)]

    def lessons(self) -> Iterator[PurePosixPath]:
        """The lessons inside, without this folder's own README.

        A numbered folder is always content. Any other that lies in a lesson's folder is its working material.
        """
        for child in self.in_order():
            if not isinstance(child, Folder):
                yield child
            elif not (self.readme and len(self.path.parts) > 1) or re.search(r"\d", child.path.name):
                yield from filter(None, [child.readme])
                yield from child.lessons()


def is_markdown(path: PurePosixPath) -> bool:
    return path.suffix.lower() in SUFFIXES


def is_readme(path: PurePosixPath) -> bool:
    return path.stem.lower() in ("readme", "index", "_index")


def lay_out(paths: Iterable[PurePosixPath]) -> Folder:
    root = Folder(PurePosixPath())
    for path in sorted(filter(is_markdown, paths), key=lambda path: path.stem.lower() != "readme"):
        if _NOT_CONTENT.intersection(path.parent.parts) or (len(path.parts) == 1 and path.stem in _HOUSEKEEPING):
            continue
        folder = root
        for name in path.parent.parts:
            child = folder.children.setdefault(name, Folder(folder.path / name))
            folder = child if isinstance(child, Folder) else folder
        if is_readme(path) and folder.readme is None:
            folder.readme = path
        else:
            folder.children[path.name] = path
    return root


def title_from(name: str) -> str:
    """ "02-first_steps" is "First steps"."""
    words = re.sub(r"^\d{1,3}(\.\d{1,3})*[\s._)-]+(?=\S)", "", name)
    return capfirst(one_line(re.sub(r"[-_]", " ", words))) or name


def _natural_order(name: str) -> tuple[list[str | int], str]:
    """2 comes before 10, and 1 before 1.1. Names with a number in front come before those with none."""
    stem = re.sub(r"\.(md|markdown)$", "", fold(name))
    parts = re.split(r"(\d{1,18})", stem)
    return [int(part) if at % 2 else re.sub(r"[\s_-]+", " ", part) for at, part in enumerate(parts)], name

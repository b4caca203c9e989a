"""The files of a folder or a zip. Nothing is unpacked: each file is read from where it lies, when it is needed."""

import io
import os
import re
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO

from django.core.files import File
from django.utils.translation import gettext as _

from core.errors import Invalid, TooLarge
from core.files import MB, check_size

MAX_BYTES = 500 * MB
MAX_FILES = 10_000
MAX_DEPTH = 20
# A zip's index has one record for each file, of 46 bytes and a name.
_MAX_INDEX_BYTES = MAX_FILES * 512
_CLUTTER = {"__macosx", "node_modules", "__pycache__", "thumbs.db", "desktop.ini"}
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)


@dataclass(frozen=True)
class Entry:
    size: int
    read: Callable[[], bytes]


@dataclass(frozen=True)
class Tree:
    name: str
    files: dict[PurePosixPath, Entry]

    def find(self, path: PurePosixPath) -> PurePosixPath | None:
        """Windows and macOS ignore case, so a link that worked for its author may be spelled otherwise."""
        return path if path in self.files else self._by_folded_name.get(str(path).casefold())

    @cached_property
    def _by_folded_name(self) -> dict[str, PurePosixPath]:
        return {str(path).casefold(): path for path in self.files}

    def unwrapped(self) -> "Tree":
        """The tree without outer folders that only wrap everything else, as in a downloaded zip."""
        tops = {path.parts[0] for path in self.files}
        if len(tops) != 1 or any(len(path.parts) == 1 for path in self.files):
            return self
        top = tops.pop()
        is_lone_module = re.match(r"\d{1,2}\D", top) and all(len(path.parts) == 2 for path in self.files)
        if is_lone_module:
            return self
        return Tree(top, {path.relative_to(top): entry for path, entry in self.files.items()}).unwrapped()


def folder_tree(root: Path) -> Tree:
    files: dict[PurePosixPath, Entry] = {}
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = [name for name in subfolders if not _is_clutter(name)]
        for name in [*subfolders, *(name for name in names if not _is_clutter(name))]:
            source = Path(folder, name)
            path = _safe_path(os.fsencode(source.relative_to(root).as_posix()).decode(errors="replace"))
            status = source.lstat()
            _refuse_link(path, status.st_mode)
            if stat.S_ISREG(status.st_mode):
                files[path] = Entry(status.st_size, source.read_bytes)
        _check_count(len(files))
    return _checked(Tree(root.resolve().name, files))


@contextmanager
def zip_tree(upload: File) -> Iterator[Tree]:
    check_size(upload, MAX_BYTES)
    _check_index(upload)
    try:
        archive = zipfile.ZipFile(upload)
    except _ZIP_FAULTS:
        raise Invalid(_("That is not a zip file, or it is damaged.")) from None
    with archive:
        _check_count(len(archive.infolist()))
        files: dict[PurePosixPath, Entry] = {}
        for member in archive.infolist():
            name = _name_of(member)
            path = _safe_path(name)
            _refuse_link(path, member.external_attr >> 16)
            if name.endswith("/") or not path.parts or any(map(_is_clutter, path.parts)):
                continue
            if member.flag_bits & _ENCRYPTED:
                raise Invalid(_("The zip has a password. Make it again without one."))
            # Python unpacks the other methods without regard to the size that the zip declares.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise Invalid(_("The zip uses an unusual compression method. Make it again with the standard one."))
            if path in files:
                raise Invalid(_("%(path)s is in the zip twice.") % {"path": path})
            files[path] = Entry(member.file_size, partial(_unpack, archive, member))
        yield _checked(Tree(PurePosixPath(upload.name or "").stem, files))


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(member) as packed:
            return packed.read(member.file_size + 1)
    except _ZIP_FAULTS:
        raise Invalid(_("The zip is damaged at %(path)s. Make it again.") % {"path": _name_of(member)}) from None


def _name_of(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        # macOS writes UTF-8 names without saying so.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")


def _safe_path(name: str) -> PurePosixPath:
    path = PurePosixPath(unicodedata.normalize("NFC", name))
    if path.is_absolute() or ".." in path.parts or re.match(r"[A-Za-z]:/", name):
        raise Invalid(_("%(path)s points outside the course's folder, so nothing was imported.") % {"path": name})
    if len(path.parts) > MAX_DEPTH:
        raise TooLarge(_("Folders are nested deeper than the limit of %(limit)d.") % {"limit": MAX_DEPTH})
    return path


def _refuse_link(path: PurePosixPath, mode: int) -> None:
    if stat.S_ISLNK(mode):
        raise Invalid(_("%(path)s is a symbolic link. Replace it with the file itself.") % {"path": path})


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _CLUTTER


def _check_index(upload: IO[bytes] | File) -> None:
    """Opening a zip reads its whole index, so the index's size is taken from the closing record first."""
    upload.seek(max(upload.seek(0, io.SEEK_END) - 66_000, 0))
    _start, found, record = upload.read().rpartition(b"PK\x05\x06")
    if found and _MAX_INDEX_BYTES < int.from_bytes(record[8:12], "little") < 0xFFFFFFFF:
        _check_count(MAX_FILES + 1)


def _check_count(count: int) -> None:
    if count > MAX_FILES:
        raise TooLarge(_("There are more files than the limit of %(limit)d.") % {"limit": MAX_FILES})


def check_total(size: int) -> None:
    if size > MAX_BYTES:
        raise TooLarge(_("The files add up to more than the limit of %(limit)d MB.") % {"limit": MAX_BYTES // MB})


def _checked(tree: Tree) -> Tree:
    check_total(sum(entry.size for entry in tree.files.values()))
    return tree.unwrapped()

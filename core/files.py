"""Uploaded files: checking what comes in, and serving it back."""

import io
import mimetypes
import re
from pathlib import PurePosixPath
from threading import Lock
from typing import IO
from uuid import uuid4

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Model
from django.db.models.fields.files import FieldFile
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.utils.deconstruct import deconstructible
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from PIL import Image, ImageOps
from PIL.JpegImagePlugin import JpegImageFile

from core.errors import Invalid, NotFound, TooLarge

MB = 1024 * 1024
IMAGE_MAX_BYTES = 5 * MB
#: An ordinary JPEG is shrunk as it is decoded. A progressive one, and every other format, is held whole.
JPEG_MAX_PIXELS = 80_000_000
IMAGE_MAX_PIXELS = 25_000_000
#: Its decoder takes about 20 bytes for each.
WEBP_MAX_PIXELS = 16_000_000
IMAGE_FORMATS = ["JPEG", "PNG", "WEBP", "GIF"]
# Types that cannot run script. Anything else is offered as a download, whatever its name claims.
SHOWN_INLINE = re.compile(r"image/(png|jpeg|gif|webp)|video/(mp4|webm)|audio/(mpeg|ogg|mp4|x-wav)|application/pdf")

mimetypes.add_type("image/webp", ".webp")
# Pictures that arrive together would otherwise add their memory up.
_decoding = Lock()


@deconstructible
class RandomName:
    """An `upload_to` that keeps only the extension. Only folders under `public/` are served to anyone."""

    def __init__(self, folder: str) -> None:
        self.folder = folder

    def __call__(self, _instance: Model, filename: str) -> str:
        extension = re.sub(r"[^a-z0-9.]", "", PurePosixPath(filename).suffix.lower())[:10]
        return f"{self.folder}/{uuid4().hex}{extension}"


def check_size(upload: File, limit: int, field: str | None = None) -> None:
    if upload.size > limit:
        raise TooLarge(_("The file is larger than the limit of %(limit)d MB.") % {"limit": limit // MB}, field)


def clean_image(upload: File, *, longest_side: int, field: str | None = None) -> ContentFile:
    """Decode a picture and encode it afresh, which drops its metadata and anything hidden in it."""
    check_size(upload, IMAGE_MAX_BYTES, field)
    try:
        upload.seek(0)
        content = upload.read()
        with Image.open(io.BytesIO(content), formats=IMAGE_FORMATS) as source:
            # Each row and column takes memory of its own, so a thread-thin picture counts as a wider one.
            if max(source.width, 256) * max(source.height, 256) > _most_pixels(source, content):
                raise _too_many_pixels(field)
            with _decoding:
                picture = _shrunk(source, longest_side)
    except Image.DecompressionBombError:
        raise _too_many_pixels(field) from None
    except (OSError, ValueError, SyntaxError):
        raise Invalid(_("That is not a JPEG, PNG, WebP or GIF picture, or it is damaged."), field) from None
    picture.info.clear()
    encoded = io.BytesIO()
    picture.save(encoded, "WEBP", quality=85)
    return ContentFile(encoded.getvalue(), name="picture.webp")


def _too_many_pixels(field: str | None) -> TooLarge:
    message = _(
        "The picture has too many pixels. The limit is %(jpeg)d megapixels for a JPEG, %(other)d for a "
        "progressive JPEG, a PNG or a GIF, and %(webp)d for a WebP."
    )
    limits = {"jpeg": JPEG_MAX_PIXELS, "other": IMAGE_MAX_PIXELS, "webp": WEBP_MAX_PIXELS}
    return TooLarge(message % {name: pixels // 1_000_000 for name, pixels in limits.items()}, field)


def _most_pixels(source: Image.Image, content: bytes) -> int:
    if not isinstance(source, JpegImageFile):
        return WEBP_MAX_PIXELS if source.format == "WEBP" else IMAGE_MAX_PIXELS
    # A file whose first scan lacks some of its colours is decoded as a progressive one is. Pillow does not tell.
    at = 2
    while content[at : at + 1] == b"\xff" and content[at + 1 : at + 2] != b"\xda":
        at += 1 if content[at + 1 : at + 2] == b"\xff" else 2 + int.from_bytes(content[at + 2 : at + 4])
    is_one_scan = content[at : at + 2] == b"\xff\xda" and content[at + 4 : at + 5] == bytes([source.layers])
    return JPEG_MAX_PIXELS if is_one_scan and not source.info.get("progressive") else IMAGE_MAX_PIXELS


def _shrunk(source: Image.Image, longest_side: int) -> Image.Image:
    """It is turned upright last, when a copy costs little."""
    scale = min(longest_side / max(source.size), 1)
    source.draft(None, (max(int(source.width * scale), 1), max(int(source.height * scale), 1)))
    mode = "RGBA" if source.has_transparency_data else "RGB"
    picture = source if source.mode == mode else source.convert(mode)
    picture.thumbnail((longest_side, longest_side))
    return ImageOps.exif_transpose(picture)


def is_stored(file: FieldFile) -> bool:
    """False for an empty field, and for a database that was restored without its uploads."""
    return bool(file.name and file.storage.exists(file.name))


def delete_on_commit(*names: str | None) -> None:
    """Remove stored files once the rows that named them are gone for good."""
    for name in filter(None, names):
        transaction.on_commit(lambda name=name: default_storage.delete(name), robust=True)  # type: ignore[misc]


def serve_file(request: HttpRequest, name: str | None, *, filename: str = "") -> HttpResponseBase:
    """Send a stored file, or the byte range that a media player asks for. The caller has checked who may see it."""
    if not name or not default_storage.exists(name):
        raise NotFound
    kind = mimetypes.guess_type(name)[0] or ""
    inline = bool(SHOWN_INLINE.fullmatch(kind))
    if inline and kind.startswith(("video/", "audio/")) and (sign := getattr(default_storage, "signed_url", None)):
        # A player asks for many ranges, which the bucket serves better than a worker that passes each one on.
        return HttpResponseRedirect(sign(name), headers={"Cache-Control": "no-store"})
    size = default_storage.size(name)
    start, end = 0, size - 1
    wanted = re.fullmatch(r"bytes=(\d{1,18})-(\d{0,18})", request.headers.get("Range", ""))
    if wanted:
        start, end = int(wanted[1]), min(int(wanted[2] or end), end)
        if start > end:
            return HttpResponse(status=416, headers={"Content-Range": f"bytes */{size}"})
    response = FileResponse(
        _Part(default_storage.open(name), start, end - start + 1),
        status=206 if wanted else 200,
        content_type=kind if inline else "application/octet-stream",
        headers={
            "Accept-Ranges": "bytes",
            "Content-Length": str(end - start + 1),
            "Cache-Control": "private, no-cache",
        },
    )
    response.block_size = 64 * 1024
    if wanted:
        response["Content-Range"] = f"bytes {start}-{end}/{size}"
    if disposition := content_disposition_header(not inline, " ".join(filename.split())):
        response["Content-Disposition"] = disposition
    return response


def serve_public_file(request: HttpRequest, name: str) -> HttpResponseBase:
    response = serve_file(request, f"public/{name}")
    response["Cache-Control"] = "public, max-age=31536000, immutable"
    return response


class _Part:
    """A range of a file's bytes, read as a file."""

    def __init__(self, file: IO[bytes], start: int, length: int) -> None:
        file.seek(start)
        self.file, self.left = file, length

    def read(self, size: int) -> bytes:
        data = self.file.read(min(size, self.left))
        self.left -= len(data)
        return data

    def close(self) -> None:
        self.file.close()

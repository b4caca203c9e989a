"""Uploaded files: checking what comes in, and serving it back."""

import io
import mimetypes
import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO
from uuid import uuid4

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Model
from django.db.models.fields.files import FieldFile
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect, StreamingHttpResponse
from django.utils.deconstruct import deconstructible
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from PIL import Image, ImageOps

from core.errors import Invalid, NotFound, TooLarge

MB = 1024 * 1024
IMAGE_MAX_BYTES = 5 * MB
IMAGE_MAX_PIXELS = 25_000_000
IMAGE_FORMATS = ["JPEG", "PNG", "WEBP", "GIF"]
# Types that cannot run script. Anything else is offered as a download, whatever its name claims.
SHOWN_INLINE = re.compile(r"image/(png|jpeg|gif|webp)|video/(mp4|webm)|audio/(mpeg|ogg|mp4|x-wav)|application/pdf")

mimetypes.add_type("image/webp", ".webp")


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
    too_many_pixels = TooLarge(_("The picture is larger than the limit of 25 megapixels."), field)
    try:
        upload.seek(0)
        with Image.open(upload, formats=IMAGE_FORMATS) as source:
            if source.width * source.height > IMAGE_MAX_PIXELS:
                raise too_many_pixels
            picture = ImageOps.exif_transpose(source).convert("RGBA" if source.has_transparency_data else "RGB")
    except Image.DecompressionBombError:
        raise too_many_pixels from None
    except (OSError, ValueError, SyntaxError):
        raise Invalid(_("That is not a JPEG, PNG, WebP or GIF picture, or it is damaged."), field) from None
    picture.thumbnail((longest_side, longest_side))
    picture.info.clear()
    encoded = io.BytesIO()
    picture.save(encoded, "WEBP", quality=85)
    return ContentFile(encoded.getvalue(), name="picture.webp")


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
        # A remote file is fetched whole to be read, which a player's many range requests cannot afford.
        return HttpResponseRedirect(sign(name), headers={"Cache-Control": "no-store"})
    size = default_storage.size(name)
    start, end = 0, size - 1
    wanted = re.fullmatch(r"bytes=(\d{1,18})-(\d{0,18})", request.headers.get("Range", ""))
    if wanted:
        start, end = int(wanted[1]), min(int(wanted[2] or end), end)
        if start > end:
            return HttpResponse(status=416, headers={"Content-Range": f"bytes */{size}"})
    response = StreamingHttpResponse(
        _chunks(default_storage.open(name), start, end - start + 1),
        status=206 if wanted else 200,
        content_type=kind if inline else "application/octet-stream",
        headers={
            "Accept-Ranges": "bytes",
            "Content-Length": str(end - start + 1),
            "Cache-Control": "private, no-cache",
        },
    )
    if wanted:
        response["Content-Range"] = f"bytes {start}-{end}/{size}"
    if disposition := content_disposition_header(not inline, " ".join(filename.split())):
        response["Content-Disposition"] = disposition
    return response


def serve_public_file(request: HttpRequest, name: str) -> HttpResponseBase:
    response = serve_file(request, f"public/{name}")
    response["Cache-Control"] = "public, max-age=31536000, immutable"
    return response


def _chunks(file: IO[bytes], start: int, length: int) -> Iterator[bytes]:
    with file:
        file.seek(start)
        while length and (chunk := file.read(min(length, 256 * 1024))):
            length -= len(chunk)
            yield chunk

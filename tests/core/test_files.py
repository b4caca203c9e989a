import io

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from PIL import Image
from PIL.JpegImagePlugin import JpegImageFile

from core.errors import Invalid, TooLarge
from core.files import MB, clean_image, serve_file


def encoded(picture, kind, **options):
    data = io.BytesIO()
    picture.save(data, kind, **options)
    return ContentFile(data.getvalue(), "upload")


def test_a_photo_is_turned_upright_shrunk_and_stripped():
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "Camera at home"
    cleaned = clean_image(encoded(Image.new("RGB", (400, 200)), "JPEG", exif=exif), longest_side=100)
    assert b"Camera at home" not in cleaned.read()
    assert Image.open(cleaned).size == (50, 100)


def test_a_48_megapixel_photo_is_accepted_and_never_decoded_at_its_full_size(monkeypatch):
    photo, decoded, load = encoded(Image.new("RGB", (8000, 6000), "teal"), "JPEG"), [], JpegImageFile.load
    monkeypatch.setattr(JpegImageFile, "load", lambda self: decoded.append(self.size) or load(self))
    assert Image.open(clean_image(photo, longest_side=512)).size == (512, 384)
    assert max(decoded) == (1000, 750)


@pytest.mark.parametrize("kind", ["PNG", "WEBP"])
def test_a_see_through_picture_is_turned_upright_too(kind):
    exif = Image.Exif()
    exif[0x0112] = 6
    upload = encoded(Image.new("LA", (400, 200), (9, 99)), kind, exif=exif)
    cleaned = Image.open(clean_image(upload, longest_side=100))
    assert (cleaned.size, cleaned.mode) == ((50, 100), "RGBA")


@pytest.mark.parametrize(
    ("upload", "error", "cause"),
    [
        (lambda: ContentFile(b'<svg xmlns="http://www.w3.org/2000/svg"/>', "a.png"), Invalid, "not a JPEG"),
        (
            lambda: ContentFile(encoded(Image.effect_noise((99, 99), 50), "PNG").read()[:900], "a.png"),
            Invalid,
            "damaged",
        ),
        (lambda: ContentFile(bytes(5 * MB + 1), "a.png"), TooLarge, "5 MB"),
        (lambda: encoded(Image.new("1", (5001, 5000)), "PNG"), TooLarge, "25 for a progressive JPEG, a PNG"),
        (lambda: encoded(Image.new("L", (4001, 4000)), "WEBP", method=0), TooLarge, "16 for a WebP"),
        (lambda: encoded(Image.new("L", (5001, 5000)), "JPEG", progressive=True), TooLarge, "25 for a progressive"),
        (lambda: encoded(Image.new("L", (9000, 9000)), "JPEG"), TooLarge, "80 megapixels for a JPEG"),
    ],
)
def test_a_bad_picture_is_refused_with_the_cause(upload, error, cause):
    with pytest.raises(error, match=cause):
        clean_image(upload(), longest_side=100)


@pytest.mark.parametrize(
    ("wanted", "status", "body"),
    [("", 200, b"0123456789"), ("bytes=2-4", 206, b"234"), ("bytes=8-", 206, b"89"), ("bytes=10-", 416, b"")],
)
def test_a_player_gets_the_range_it_asks_for(rf, wanted, status, body):
    response = serve_file(rf.get("/", HTTP_RANGE=wanted), default_storage.save("clip.webm", ContentFile(b"0123456789")))
    assert (response.status_code, response.getvalue()) == (status, body)


def test_a_page_is_never_shown_inline(rf):
    response = serve_file(rf.get("/"), default_storage.save("a.html", ContentFile(b"<script>")), filename='a"\r\n.html')
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"] == 'attachment; filename="a\\" .html"'
    assert response.getvalue() == b"<script>"

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from core.files import MB
from tests.contracts.mobile.replies import V1, data, refused_fields
from tests.support.factories import PASSWORD, picture

NEW = {"current_password": PASSWORD, "password": "brand new words", "password_confirmation": "brand new words"}


def encoded(image, kind, **options):
    image.save(buffer := io.BytesIO(), kind, **options)
    return buffer.getvalue()


def test_changing_the_profile(api, student):
    client, values = api(student), {"name": "سارہ", "phone": "555", "gender": "female", "bio": "Hello"}
    assert data(client.put(f"{V1}/profile", {**values, "email": "x@example.org"}))["user"].items() >= values.items()
    user = data(client.put(f"{V1}/profile", {"name": "Sara", "gender": None, "bio": None}))["user"]
    assert [user[name] for name in (*values, "email")] == ["Sara", "555", None, None, student.email]
    assert refused_fields(client.put(f"{V1}/profile", {"gender": "x", "bio": "x" * 1001})) == ["name", "gender", "bio"]


def test_an_avatar_is_scaled_and_loses_its_metadata(api, student):
    client, exif = api(student), Image.Exif()
    exif[0x010E] = "taken at home"
    photo = SimpleUploadedFile("me.jpg", encoded(Image.new("RGB", (1024, 512)), "JPEG", exif=exif))
    url = data(client.upload(f"{V1}/profile/avatar", {"avatar": photo}))["avatar_url"]
    assert url.startswith("http://testserver/media/")
    assert data(client.get(f"{V1}/auth/me"))["avatar"] == url
    stored = api().get(url).getvalue()
    assert Image.open(io.BytesIO(stored)).size == (512, 256)
    assert b"taken at home" not in stored


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: b"", "avatar"),
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "avatar"),
        (lambda: picture().read()[:60], "avatar"),
        (lambda: encoded(Image.new("1", (5001, 5000)), "PNG"), "avatar"),
        (lambda: picture().read().ljust(5 * MB + 1), "avatar"),
        (lambda: bytes(6 * MB), "body"),
    ],
    ids=["empty", "svg", "cut short", "too many pixels", "just too large", "far too large"],
)
def test_a_refused_avatar_keeps_the_old_one(api, student, make, field):
    client, path = api(student), f"{V1}/profile/avatar"
    kept = data(client.upload(path, {"avatar": picture()}))["avatar_url"]
    assert refused_fields(client.upload(path, {"avatar": SimpleUploadedFile("me.png", make())})) == [field]
    assert data(client.get(f"{V1}/auth/me"))["avatar"] == kept


def test_a_new_password_signs_other_devices_out(api, student):
    here, elsewhere, path = api(student), api(student), f"{V1}/profile/password"
    assert refused_fields(here.put(path, {**NEW, "current_password": "wrong"})) == ["current_password"]
    assert refused_fields(here.put(path, {**NEW, "password_confirmation": "other"})) == ["password"]
    assert refused_fields(here.put(path, dict.fromkeys(NEW, PASSWORD))) == ["password"]
    assert here.put(path, NEW).json()["message"] == "Password updated"
    assert [client.get(f"{V1}/auth/me").status_code for client in (here, elsewhere)] == [200, 401]
    assert api().post(f"{V1}/auth/login", {"email": student.email, "password": NEW["password"]}).status_code == 200

import httpx
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from accounts.profiles import set_avatar
from core.files import serve_file
from tests.support.factories import picture
from tests.support.s3 import s3_bucket


@pytest.fixture
def bucket(settings, monkeypatch):
    with s3_bucket() as (objects, variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        options = {"bucket_name": variables["S3_BUCKET"], "endpoint_url": variables["S3_ENDPOINT_URL"]}
        settings.STORAGES = {
            **settings.STORAGES,
            "default": {"BACKEND": "core.s3.PrivateS3Storage", "OPTIONS": options},
        }
        yield objects


def test_an_upload_goes_to_the_bucket_and_is_served_from_this_site(bucket, pages, student):
    set_avatar(student, picture())
    assert student.avatar_url.startswith("/media/public/avatars/")
    assert pages().get(student.avatar_url).getvalue() == bucket[student.avatar.name]


def test_a_video_is_played_from_the_bucket_by_a_signed_address(bucket, rf):
    response = serve_file(rf.get("/"), default_storage.save("courses/clip.webm", ContentFile(b"frames")))
    assert (response.status_code, response["Cache-Control"]) == (302, "no-store")
    assert "Signature=" in response.url
    assert httpx.get(response.url, trust_env=False).content == b"frames"

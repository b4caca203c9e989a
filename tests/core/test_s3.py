import base64
import hashlib
import io
import random
import time
import tracemalloc
from itertools import repeat
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from accounts.profiles import set_avatar
from core import jobs
from core.files import MB, serve_file
from core.models import Job
from core.s3 import PrivateS3Storage, StorageDown
from courses.archive.exporting import export_to_folder
from courses.authoring.copying import duplicate_course
from courses.authoring.files import attach_file
from tests.support.factories import make_course, picture
from tests.support.mailbox import run_jobs
from tests.support.s3 import Bucket

NOISE = random.Random(1).randbytes(MB)
PICTURE = f"/media/public/avatars/{32 * 'a'}.webp"
NOT_ANSWERING = "file storage is not answering"


@pytest.fixture
def bucket(settings, monkeypatch):
    with Bucket() as stand_in:
        for name, value in {**stand_in.environment, "no_proxy": "*"}.items():
            monkeypatch.setenv(name, value)
        options = {"bucket_name": "uploads", "endpoint_url": stand_in.environment["S3_ENDPOINT_URL"]}
        settings.STORAGES = {
            **settings.STORAGES,
            "default": {"BACKEND": "core.s3.PrivateS3Storage", "OPTIONS": options},
        }
        yield stand_in


def test_an_upload_goes_to_the_bucket_and_is_served_from_this_site(bucket, pages, student):
    set_avatar(student, picture())
    assert student.avatar_url.startswith("/media/public/avatars/")
    assert pages().get(student.avatar_url).getvalue() == bucket.objects[student.avatar.name]


def test_a_video_is_played_from_the_bucket_by_a_signed_address(bucket, rf):
    response = serve_file(rf.get("/"), default_storage.save("courses/clip.webm", ContentFile(b"frames")))
    assert (response.status_code, response["Cache-Control"]) == (302, "no-store")
    assert "X-Amz-Signature=" in response.url
    assert httpx.get(response.url, trust_env=False).content == b"frames"


@pytest.mark.parametrize(
    ("endpoint", "region", "address"),
    [
        (None, "us-east-1", "https://uploads.s3.amazonaws.com/clip.webm"),
        (None, "af-south-1", "https://uploads.s3.af-south-1.amazonaws.com/clip.webm"),
        ("https://files.example.org:9000", "auto", "https://files.example.org:9000/uploads/clip.webm"),
    ],
)
def test_a_link_has_a_version_4_signature_for_its_region_and_host(bucket, monkeypatch, endpoint, region, address):
    monkeypatch.setenv("AWS_DEFAULT_REGION", region)
    link = PrivateS3Storage(bucket_name="uploads", endpoint_url=endpoint).signed_url("clip.webm")
    query = parse_qs(urlsplit(link).query)
    assert link.partition("?")[0] == address
    assert (query["X-Amz-Algorithm"], query["X-Amz-Expires"]) == (["AWS4-HMAC-SHA256"], ["3600"])
    assert query["X-Amz-Credential"][0].endswith(f"/{region}/s3/aws4_request")


def test_part_of_a_file_costs_that_part(bucket, pages):
    bucket.objects[PICTURE.removeprefix("/media/")] = NOISE
    reply = pages().get(PICTURE, HTTP_RANGE="bytes=5000-6023")
    assert (reply.status_code, reply.getvalue(), bucket.bytes_sent) == (206, NOISE[5000:6024], 1024)


@pytest.mark.parametrize("content", [b"", NOISE[:5000]], ids=["empty", "some"])
def test_a_stored_file_reads_and_seeks_as_any_other(bucket, content):
    bucket.objects["file"], local, chance = content, io.BytesIO(content), random.Random(2)
    with default_storage.open("file") as remote:
        for _ in range(200):
            if chance.random() < 0.2:
                move = chance.choice([(chance.randrange(5100), 0), (7, 1), (-min(9, len(content)), 2)])
                assert remote.seek(*move) == local.seek(*move)
            size = chance.choice([0, 1, 30, 30, 30, 400, 400, -1])
            assert (remote.read(size), remote.tell()) == (local.read(size), local.tell())
    with remote.open():
        assert (remote.size, remote.read()) == (len(content), content)
    with pytest.raises(FileNotFoundError):
        default_storage.open("another")


def test_a_large_file_is_exported_in_flat_memory_and_few_calls_and_can_be_copied(bucket, root, tmp_path):
    course, film = make_course(), NOISE * 40
    attach_file(course, None, ContentFile(film, "film.mp4"), actor=root)
    bucket.calls.clear()
    tracemalloc.start()
    try:
        export_to_folder(course, tmp_path, actor=root)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (peak < 16 * MB, len(bucket.calls) < 25, bucket.bytes_sent < len(film) + 1000) == (True, True, True)
    duplicate_course(course, actor=root)
    copies = [next(tmp_path.rglob("film.mp4")).read_bytes(), *bucket.objects.values()]
    assert [hashlib.sha256(copy).digest() for copy in copies] == [hashlib.sha256(film).digest()] * 3


def test_one_quick_failure_is_not_noticed(bucket):
    bucket.faults = iter([500])
    default_storage.save("file", ContentFile(b"whole"))
    assert bucket.objects == {"file": b"whole"}


def test_a_reply_cut_short_is_never_taken_for_the_file(bucket):
    bucket.objects["file"] = NOISE
    with default_storage.open("file") as remote:
        bucket.faults = repeat("cut")
        with pytest.raises(StorageDown):
            remote.read()


@pytest.mark.parametrize(
    ("fault", "words"),
    [("hang", NOT_ANSWERING), ("stop", NOT_ANSWERING), (503, NOT_ANSWERING), (403, "refused the request (403)")],
)
def test_a_failing_bucket_is_a_503_on_pages_and_contracts(bucket, settings, pages, api, student, fault, words):
    settings.S3_TIMEOUT = 0.3 if fault == "hang" else 30
    bucket.faults = repeat(fault)
    if fault == "stop":
        bucket.stop()
    photo = f"data:image/png;base64,{base64.b64encode(picture().read()).decode()}"
    for reply in (api(student).put("/api/users/avatar", {"avatar": photo}), pages().get(PICTURE)):
        assert (reply.status_code, reply["Retry-After"], words in reply.text) == (503, "5", True)
    student.refresh_from_db()
    assert not student.avatar


@pytest.mark.parametrize("megabytes", [0, 7], ids=["for its answer", "to take the file"])
def test_a_hung_bucket_is_waited_for_once_and_used_again_when_it_is_back(bucket, settings, monkeypatch, megabytes):
    settings.S3_TIMEOUT, now = 0.9, [time.monotonic()]
    monkeypatch.setattr("core.s3.monotonic", lambda: now[0])
    bucket.faults = iter(["hang"])
    for _ in range(5):
        with pytest.raises(StorageDown):
            default_storage.save("file", ContentFile(NOISE * megabytes))
    now[0] += 1
    assert [default_storage.exists("file"), default_storage.exists("file")] == [False, False]
    assert bucket.calls == ["PUT", "HEAD", "HEAD"]


def test_a_job_waits_for_the_bucket(bucket, db, monkeypatch):
    kind = jobs.JobKind("measure", lambda job: default_storage.size("file"), 3)
    monkeypatch.setitem(jobs.KINDS, kind.name, kind)
    bucket.objects["file"], bucket.faults = b"four", iter([503, 503])
    kind.enqueue("Measure", {})
    run_jobs()
    assert (Job.objects.get().status, NOT_ANSWERING in Job.objects.get().error) == ("waiting", True)
    jobs.retry(Job.objects.all())
    run_jobs()
    assert Job.objects.get().result == 4

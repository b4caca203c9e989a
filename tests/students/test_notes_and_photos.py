import io
import json
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from core.models import AuditEvent
from privacy import erasure
from privacy.archive import build_archive
from students.models import NOTE_LENGTH, Note
from students.notes import add_note
from tests.students.conftest import page_of
from tests.support.factories import picture, platform_admin
from tests.support.forms import Tab


@pytest.fixture
def send_photo(school, django_capture_on_commit_callbacks):
    def send(**values):
        with django_capture_on_commit_callbacks(execute=True):
            page = school.send("photo", **values)
        school.mina.refresh_from_db()
        return page

    return send


def test_a_note_has_its_author_and_returns_to_where_it_was_written(school):
    teaching = f"/teach/students/{school.mina.pk}/"
    assert Tab(school.pages(school.teacher), teaching, "text").send({"text": "<i>Shy</i>"}).url == f"{teaching}#notes"
    page = Tab(school.office, page_of(school.mina), "text").send({"text": "Rang home"}, follow=True)
    assert page.request["PATH_INFO"] == page_of(school.mina)
    assert [(note.author, note.text) for note in Note.objects.all()] == [
        (school.admin, "Rang home"),
        (school.teacher, "<i>Shy</i>"),
    ]
    assert "&lt;i&gt;Shy" in page.text
    assert "Shy" not in str(list(AuditEvent.objects.values()))


def test_a_note_that_is_too_long_comes_back_as_typed(school):
    text = "x" * (NOTE_LENGTH + 1)
    assert text in school.office.post(f"/students/{school.mina.pk}/notes/", {"text": text}).text
    assert not Note.objects.exists()


def test_deleting_a_note_twice_is_recorded_once(school):
    note = add_note(school.mina, "Wrong child", actor=school.teacher)
    for _ in range(2):
        page = school.office.post(f"/students/{school.mina.pk}/notes/{note.pk}/delete/", {"office": ""}, follow=True)
    assert (page.text.count("A note about Mina Example was deleted"), "Wrong child" in page.text) == (1, False)


def test_a_photo_is_encoded_afresh_and_its_file_goes_when_it_does(school, send_photo):
    send_photo(photo=picture("big.jpg", (1800, 2400), "JPEG"))
    first, served = school.mina.photo.name, school.office.get(f"/students/{school.mina.pk}/photo/")
    image = Image.open(io.BytesIO(served.getvalue()))
    assert (image.format, image.size, served["Cache-Control"]) == ("WEBP", (450, 600), "private, no-cache")
    assert school.pages().get(f"/media/public/{first}").status_code == 404

    assert "is not a JPEG" in send_photo(photo=SimpleUploadedFile("a.png", b"not a picture")).text
    assert school.mina.photo.name == first
    send_photo(photo=picture())
    second = school.mina.photo.name
    assert (default_storage.exists(first), default_storage.exists(second)) == (False, True)
    send_photo(remove="")
    assert (school.mina.photo.name, default_storage.exists(second)) == ("", False)


def test_notes_and_photo_are_downloaded_and_erased(school, send_photo, django_capture_on_commit_callbacks):
    send_photo(photo=picture())
    add_note(school.mina, "Reads well", actor=school.teacher)
    with build_archive(school.mina.user) as file, ZipFile(file) as archive:
        data = json.loads(archive.read("data.json"))
        assert data["Memberships"][0]["photo"] in archive.namelist()
    assert data["Notes by staff"][0]["text"] == "Reads well"
    with django_capture_on_commit_callbacks(execute=True):
        erasure.erase(erasure.ask(school.mina.user, actor=platform_admin()), actor=platform_admin())
    assert (Note.objects.count(), default_storage.exists(school.mina.photo.name)) == (0, False)

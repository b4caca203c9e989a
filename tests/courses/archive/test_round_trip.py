import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st

from core.text import one_line
from courses.archive.documents import read_document, write_document
from courses.archive.importing import import_course
from courses.archive.trees import folder_tree
from courses.models import Course
from lms.management.demo import catalog
from tests.support.authoring import RICH_COURSE, snapshot, upload_course, zipped


@pytest.fixture
def course(staff):
    return upload_course(staff, zipped(RICH_COURSE))[0]


def test_through_admin(staff, course):
    download = staff.get(f"/staff/courses/course/{course.pk}/export/")
    twin, warnings = upload_course(staff, SimpleUploadedFile("a.zip", b"".join(download.streaming_content)))
    assert download["Content-Disposition"] == 'attachment; filename="maps-more.zip"'
    assert (twin.title, warnings) == (course.title, [])
    assert snapshot(twin) == snapshot(course)


@pytest.mark.parametrize("name", ["folder", "course.zip"])
def test_through_the_commands(course, tmp_path, name, capsys):
    call_command("export_course", course.slug, tmp_path / name)
    assert "Quizzes and assignments are left out" in capsys.readouterr().out
    call_command("import_course", tmp_path / name)
    assert snapshot(Course.objects.get(slug="maps-more-2")) == snapshot(course)
    with pytest.raises(CommandError, match="already exists"):
        call_command("export_course", course.slug, tmp_path / name)


def test_the_demo_courses_import_without_a_warning(root):
    assert {folder.name for folder in catalog.FOLDER.iterdir()} == set(catalog.TAUGHT_BY)
    for slug in catalog.TAUGHT_BY:
        assert import_course(folder_tree(catalog.FOLDER / slug), actor=root).warnings == []


words = st.text(st.sampled_from("ab1 \n#*_-`[]()<>&;:!\\\"'~=é南"), max_size=30)


@given(title=words.map(one_line).filter(bool), note=words, text=words.map(str.strip))
def test_any_document_reads_back(title, note, text):
    document = read_document(write_document({"notes": note}, title, text))
    assert (document.settings, document.title, document.text) == ({"notes": note}, title, text)

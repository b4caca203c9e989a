import stat
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from core.files import MB
from courses.archive import importing, trees
from courses.models import Category, Course, CourseFile
from tests.support.authoring import PNG, zipped

SOUND = {"1-a.md": "![](x.png)", "x.png": PNG}
LINK = zipfile.ZipInfo("link.md")
LINK.external_attr = (stat.S_IFLNK | 0o777) << 16
REFUSED = {
    "parent folder": ({"../a.md": ""}, "../a.md points outside"),
    "parent folder on Windows": ({"a\\..\\..\\b.md": ""}, "points outside"),
    "absolute path": ({"/a.md": ""}, "points outside"),
    "drive": ({"C:\\a.md": ""}, "points outside"),
    "symbolic link": ({LINK: "1-a.md"}, "link.md is a symbolic link"),
    "same name twice": ({"./1-a.md": ""}, "in the zip twice"),
    "deep folders": ({"a/" * 30 + "b.md": ""}, "nested deeper"),
    "unpacks too large": ({"zeros": bytes(3 * MB)}, "limit of 2 MB"),
    "copies add up": ({"big": bytes(MB), "2.md": "[a](big)", "3.md": "[a](big)"}, "limit of 2 MB"),
    "too many files": ({f"{number}.txt": "" for number in range(20)}, "more files than the limit of 20"),
    "too many lessons": ({f"{number}.md": "" for number in range(5)}, "Markdown files than the limit of 5"),
    "long lesson": ({"2.md": "a" * (MB + 1)}, "2.md: A Markdown file may be up to 1 MB"),
    "deep tags": ({"2.md": "<div>" * 101}, "2.md: content: Formatting can be nested 100"),
    "deep tags in a title": ({"2.md": "# " + "<b>" * 101 + "x\n\n" + "<b>" * 101}, "2.md: content: Formatting"),
    "not text": ({"2.md": PNG}, "2.md: The text is damaged"),
    "broken YAML": ({"2.md": "---\nfree: no\ntitle: a: b\n---\n"}, "2.md: Line 3 of the front matter"),
    "YAML alias": ({"2.md": "---\na: &a [x]\nb: *a\n---\n"}, "2.md: Line 3 of the front matter"),
    "nested YAML": ({"2.md": "---\na: " + "[" * 5000 + "\n---\n"}, "2.md: "),
    "escaped zero": ({"2.md": '---\ndescription: "a\\0"\n---\n'}, "2.md: Line 2 of the front matter"),
    "bad length": ({"2.md": "---\nduration: soon\n---\n"}, "2.md: duration: Write the length"),
    "bad answer": ({"2.md": "---\npreview: maybe\n---\n"}, "2.md: preview: Write true or false"),
    "script as video": ({"2.md": "---\nvideo: javascript:alert(1)\n---\n"}, "2.md: video_url: Enter a full address"),
    "bad price": ({"README.md": "---\nprice: cheap\n---\n"}, "README.md: price: "),
    "high discount": ({"README.md": "---\nprice: 5\ndiscount_price: 9\n---\n"}, "must be lower than the price"),
    "bad cover": ({"README.md": "---\ncategory: New\ncover: c.png\n---\n", "c.png": "no"}, "README.md: cover: "),
}


@pytest.fixture
def refusal(staff, stored_files, monkeypatch):
    monkeypatch.setattr(trees, "MAX_BYTES", 2 * MB)
    monkeypatch.setattr(trees, "MAX_FILES", 20)
    monkeypatch.setattr(importing, "MAX_LESSONS", 5)

    def upload(archive):
        reply = staff.post("/staff/courses/course/import/", {"archive": archive})
        assert [model.objects.count() for model in (Course, CourseFile, Category)] == [0, 0, 0]
        assert stored_files() == []
        return reply.context["form"].non_field_errors()[0]

    return upload


@pytest.mark.parametrize(("files", "message"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_its_cause_and_leaves_nothing(refusal, files, message):
    assert message in refusal(zipped({**SOUND, **files}))


def test_what_is_not_a_sound_zip(refusal):
    stored = zipped(SOUND, method=zipfile.ZIP_STORED).read()
    assert "not a zip" in refusal(SimpleUploadedFile("a.zip", b"# Markdown"))
    assert "not a zip" in refusal(SimpleUploadedFile("a.zip", stored[:-30]))
    assert "damaged at x.png" in refusal(SimpleUploadedFile("a.zip", stored.replace(b"IHDR", b"XXXX")))
    assert "compression" in refusal(zipped(SOUND, method=zipfile.ZIP_BZIP2))
    assert "no lessons" in refusal(zipped({"README.md": "# Alone"}))


def test_a_folder_with_a_symbolic_link(root, tmp_path):
    (tmp_path / "a.md").write_text("# A")
    (tmp_path / "b.md").symlink_to(tmp_path / "a.md")
    with pytest.raises(CommandError, match=r"b\.md is a symbolic link"):
        call_command("import_course", tmp_path)
    with pytest.raises(CommandError, match="No such file"):
        call_command("import_course", tmp_path / "missing")
    assert not Course.objects.exists()


def test_a_command_acts_only_as_a_platform_admin(root, student, tmp_path):
    with pytest.raises(CommandError, match="not a platform admin"):
        call_command("import_course", tmp_path, "--as", student.email)

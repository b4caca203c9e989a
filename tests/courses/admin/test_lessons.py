import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.models import AuditEvent
from courses.authoring import content
from courses.models import Course
from tests.support.authoring import form_values, titles
from tests.support.factories import make_course, picture


@pytest.fixture
def lesson(root):
    resources = [{"title": "A | B", "url": "https://example.org/a", "type": "pdf"}]
    return make_course(lessons=[{"content": "One\n\nTwo", "resources": resources}]).lessons.get()


def edit(staff, lesson, **changes):
    address = f"/staff/courses/lesson/{lesson.pk}/change/"
    reply = staff.post(address, {**form_values(staff.get(address)), **changes})
    lesson.refresh_from_db()
    return reply


def upload(staff, lesson, file):
    return staff.post(f"/staff/courses/coursefile/upload/{lesson.course_id}/?lesson={lesson.pk}", {"file": file})


def test_saving_an_untouched_form_changes_nothing_and_leads_to_the_outline(staff, lesson):
    assert edit(staff, lesson).url == f"/staff/courses/course/{lesson.course_id}/outline/"
    assert not AuditEvent.objects.filter(action="LESSON_UPDATED").exists()


@pytest.mark.parametrize(
    ("typed", "seconds"), [("4:30", 270), ("1:02:03", 3723), ("90:00", 5400), ("12", 720), ("", 60)]
)
def test_length(staff, lesson, typed, seconds):
    edit(staff, lesson, duration=typed)
    assert (lesson.duration, Course.objects.get().total_seconds) == (seconds, seconds)


def test_resources_are_lines(staff, lesson):
    edit(
        staff,
        lesson,
        resources="A map | https://example.org/a\r\n\r\nThe key https://example.org/b\r\nhttp://example.org",
    )
    assert [(link["title"], link["url"]) for link in lesson.resources] == [
        ("A map", "https://example.org/a"),
        ("The key", "https://example.org/b"),
        ("http://example.org", "http://example.org"),
    ]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("duration", "4:75"),
        ("duration", "-1"),
        ("resources", "A title with no address"),
        ("resources", "Run | javascript:alert(1)"),
        ("video_url", "film.mp4"),
        ("title", ""),
    ],
)
def test_bad_input_is_refused_with_the_text_as_typed(staff, lesson, field, value):
    reply = edit(staff, lesson, content="An hour of typing", **{field: value})
    assert list(reply.context["adminform"].form.errors) == [field]
    assert "An hour of typing" in reply.text
    assert lesson.content == "One\n\nTwo"


def test_a_lesson_moves_only_within_its_course(staff, root, lesson):
    second = content.create_module(lesson.course, {"title": "Second"}, actor=root)
    assert "module" in edit(staff, lesson, module=make_course().modules.get().pk).context["adminform"].form.errors
    edit(staff, lesson, module=second.pk)
    assert titles(lesson.course) == [("First module", []), ("Second", ["Lesson 1"])]


def test_the_preview_is_what_the_lesson_page_shows(staff, lesson):
    text = "# Head\n\n| a |\n|---|\n| b |\n\n<script>alert(1)</script>"
    edit(staff, lesson, content=text)
    html = staff.post("/staff/courses/course/markdown/", {"text": text}).json()["html"]
    assert ("<table" in html, "<script" in html) == (True, False)
    assert html in staff.get(lesson.get_absolute_url()).text


def test_uploading_and_deleting_a_file(staff, lesson):
    stored = upload(staff, lesson, picture("my map.png")).json()
    attached = lesson.files.get()
    assert stored == {"name": "my map.png", "url": attached.url, "isPicture": True}
    assert "SVG" in upload(staff, lesson, SimpleUploadedFile("a.svg", b"<svg/>")).json()["error"]
    assert staff.get(f"/staff/courses/coursefile/{attached.pk}/delete/").status_code == 200
    reply = staff.post(f"/staff/courses/coursefile/{attached.pk}/delete/", {"post": "yes"})
    assert (reply.url, lesson.files.count()) == (f"/staff/courses/lesson/{lesson.pk}/change/", 0)


def test_renaming_a_module_and_deleting_parts(staff, lesson):
    module = f"/staff/courses/module/{lesson.module_id}"
    assert staff.get(f"{module}/change/").status_code == 200
    staff.post(f"{module}/change/", {"title": "Renamed"})
    staff.post(f"/staff/courses/lesson/{lesson.pk}/delete/", {"post": "yes"})
    assert titles(lesson.course) == [("Renamed", [])]
    assert staff.post(f"{module}/delete/", {"post": "yes"}).url.endswith("/outline/")
    assert Course.objects.values_list("module_count", "lesson_count").get() == (0, 0)

from uuid import uuid4

import pytest

from courses.authoring import content
from courses.authoring.files import attach_file
from courses.models import Course, Lesson, LessonProgress
from courses.progress.recording import record_progress
from institutions.models import MemberRole
from tests.support.factories import make_course, make_institution, make_member, picture

EVERYTHING = {
    "title": "Optics",
    "slug": "optics",
    "description": "Light",
    "shortDescription": "Rays",
    "longDescription": "    indented\n",
    "thumbnail": "https://example.org/cover.png",
    "introVideoUrl": "https://example.org/intro.mp4",
    "price": 49.99,
    "isPublished": True,
    "category": "physics",
    "level": "Advanced",
    "tags": ["light"],
    "studentsCount": 12,
    "rating": 4.5,
    "reviewsCount": 3,
    "includes": ["Slides"],
    "whatYouWillLearn": ["Lenses"],
    "prerequisites": [],
    "isFeatured": True,
    "publishedAt": "2025-06-15T10:00:00.000Z",
}
LESSON = {
    "title": "Prisms",
    "description": "Colour",
    "order": 7,
    "type": "VIDEO",
    "isFree": True,
    "isPreview": True,
    "videoUrl": "https://example.org/prisms.mp4",
    "content": "## Prisms\n",
    "duration": 600,
    "notes": "Read twice",
    "resources": [{"title": "Slides", "url": "https://example.org/slides.pdf"}],
}


@pytest.fixture
def admin(api, root):
    return api(root)


@pytest.fixture
def course(db):
    return make_course()


@pytest.fixture
def modules(course):
    return f"/admin/courses/{course.pk}/modules"


@pytest.fixture
def lessons(course, modules):
    return f"{modules}/{course.modules.first().pk}/lessons"


def given(row):
    return {name: value for name, value in row.items() if name not in ("id", "moduleId", "createdAt", "updatedAt")}


def refused_fields(reply):
    assert (reply.status_code, reply.json()["error"]) == (400, "Invalid input")
    return list(reply.json()["details"]["fieldErrors"])


def test_a_course_has_the_documented_defaults(admin):
    reply = admin.post("/admin/courses", {"title": "Optics", "slug": "optics"})
    assert reply.status_code == 201
    assert given(reply.json()["course"]) == {
        **dict.fromkeys(EVERYTHING),
        **dict.fromkeys(["price", "studentsCount", "rating", "reviewsCount"], 0),
        "title": "Optics",
        "slug": "optics",
        "category": "engineering",
        "level": "Beginner",
        "tags": [],
        "isPublished": False,
        "isFeatured": False,
    }


def test_a_change_touches_only_what_it_names(admin):
    made = admin.post("/admin/courses", EVERYTHING).json()["course"]
    assert given(made) == EVERYTHING
    changes = {"title": "Light", "shortDescription": None, "includes": None}
    assert given(admin.patch(f"/admin/courses/{made['id']}", changes).json()["course"]) == EVERYTHING | changes


def test_blank_lines_in_a_list_are_dropped(admin, course):
    changed = admin.patch(f"/admin/courses/{course.pk}", {"tags": [""], "includes": ["Notes", " "]}).json()["course"]
    assert (changed["tags"], changed["includes"]) == ([], ["Notes"])


def test_a_form_cannot_switch_off_what_it_leaves_out(admin, course):
    form = b'--b\r\nContent-Disposition: form-data; name="title"\r\n\r\nNew\r\n--b--\r\n'
    reply = admin.generic("PATCH", f"/admin/courses/{course.pk}", form, "multipart/form-data; boundary=b")
    assert (reply.status_code, Course.objects.get().is_published) == (415, True)


def test_the_documented_validation_messages(admin):
    errors = {"title": ["Title is required"], "slug": ["Slug must be lowercase alphanumeric with hyphens"]}
    reply = admin.post("/admin/courses", {"title": "", "slug": "Not a slug"})
    assert reply.json() == {"error": "Invalid input", "details": {"fieldErrors": errors}}


def test_course_limits(admin, course):
    for name, value in [
        ("title", "x" * 201),
        ("slug", "x" * 101),
        ("description", "x" * 5001),
        ("shortDescription", "x" * 151),
        ("thumbnail", "javascript:alert(1)"),
        ("introVideoUrl", "intro.mp4"),
        ("price", -1),
        ("price", "5"),
        ("tags", "light"),
        ("studentsCount", -1),
        ("rating", 5.1),
        ("publishedAt", "yesterday"),
    ]:
        assert refused_fields(admin.post("/admin/courses", {**EVERYTHING, name: value})) == [name]
        assert refused_fields(admin.patch(f"/admin/courses/{course.pk}", {name: value})) == [name]
    assert Course.objects.get().revision == course.revision


def test_a_slug_is_used_once(admin, course):
    assert admin.post("/admin/courses", {"title": "Again", "slug": course.slug}).status_code == 409
    assert admin.patch(f"/admin/courses/{make_course().pk}", {"slug": course.slug}).status_code == 409
    assert admin.patch(f"/admin/courses/{course.pk}", {"slug": course.slug}).status_code == 200
    assert admin.post("/admin/courses", {"title": "Shadowed", "slug": "featured"}).status_code == 400


def test_a_thumbnail_replaces_an_uploaded_cover_unless_it_names_it(admin, settings):
    settings.SITE_URL = "https://learn.example.org"
    path = f"/admin/courses/{make_course(cover=picture()).pk}"
    uploaded = admin.patch(path, {}).json()["course"]["thumbnail"]
    assert admin.patch(path, {"thumbnail": uploaded}).status_code == 200
    assert Course.objects.get().cover
    assert (
        admin.patch(path, {"thumbnail": EVERYTHING["thumbnail"]}).json()["course"]["thumbnail"]
        == EVERYTHING["thumbnail"]
    )


def test_modules(admin, course, modules):
    reply = admin.post(modules, {"title": "Colour", "order": 2})
    made = reply.json()["module"]
    expected = {"title": "Colour", "order": 2, "description": None, "courseId": str(course.pk)}
    assert (reply.status_code, given(made)) == (201, expected)
    changed = admin.patch(f"{modules}/{made['id']}", {"description": "Glass"}).json()["module"]
    assert given(changed) == expected | {"description": "Glass"}
    assert refused_fields(admin.post(modules, {})) == ["title", "order"]
    assert refused_fields(admin.post(modules, {"title": "A", "description": "x" * 2001, "order": 0})) == [
        "description",
        "order",
    ]


def test_lessons(admin, lessons):
    reply = admin.post(lessons, LESSON)
    assert (reply.status_code, given(reply.json()["lesson"])) == (201, LESSON)
    changes = {"notes": None, "resources": None, "videoUrl": None}
    assert given(admin.patch(f"{lessons}/{reply.json()['lesson']['id']}", changes).json()["lesson"]) == LESSON | changes
    plain = admin.post(lessons, {"title": "Plain", "order": 1}).json()["lesson"]
    assert [plain[name] for name in ("type", "isFree", "isPreview", "duration")] == ["ARTICLE", False, False, 0]
    for name, value in [
        ("type", "video"),
        ("order", 0),
        ("duration", -1),
        ("videoUrl", "javascript:alert(1)"),
        ("resources", [{"title": "Trap", "url": "javascript:alert(1)"}]),
    ]:
        assert refused_fields(admin.post(lessons, {**LESSON, name: value})) == [name]


def test_file_links_sent_back_are_stored_relative(admin, course, lessons, root):
    lesson = course.lessons.first()
    url = attach_file(course, lesson, picture(), actor=root).url
    whole = f"http://testserver{url}"
    body = {"content": f"![]({whole})", "videoUrl": whole, "resources": [{"title": "Ray", "url": whole}]}
    assert admin.patch(f"{lessons}/{lesson.pk}", body).json()["lesson"].items() >= body.items()
    lesson.refresh_from_db()
    assert (lesson.content, lesson.video_url, lesson.resources[0]["url"]) == (f"![]({url})", url, url)


@pytest.mark.parametrize("kind", ["modules", "lessons"])
def test_reordering_is_all_or_nothing(admin, course, modules, lessons, root, kind):
    content.create_module(course, {"title": "Second"}, actor=root)
    path, rows = f"{modules if kind == 'modules' else lessons}/reorder", getattr(course, kind)
    first, second = (str(row.pk) for row in rows.all())
    foreign = str(getattr(make_course(), kind).first().pk)
    for ids in ([second, foreign], [second, second], []):
        assert admin.patch(path, {"items": [{"id": pk, "order": 9} for pk in ids]}).status_code == 400
    assert [row.order for row in rows.all()] == [1, 2]
    reply = admin.patch(path, {"items": [{"id": first, "order": 2}, {"id": second, "order": 1}]})
    assert [(row["id"], row["order"]) for row in reply.json()[kind]] == [(second, 1), (first, 2)]


def test_deleting_cascades(admin, course, modules, lessons, root):
    first, second = course.lessons.all()
    record_progress(root, first, completed=True)
    assert admin.delete(f"{lessons}/{first.pk}").json() == {"message": "Lesson deleted"}
    assert (LessonProgress.objects.count(), Lesson.objects.get()) == (0, second)
    assert admin.delete(f"{modules}/{second.module_id}").json() == {"message": "Module deleted"}
    assert not Lesson.objects.exists()
    assert admin.delete(f"/admin/courses/{course.pk}").json() == {"message": "Course deleted"}
    assert admin.delete(f"/admin/courses/{course.pk}").json() == {"error": "Course not found"}


def test_a_part_is_found_only_under_its_own_parents(admin, course, modules, lessons):
    foreign = make_course().lessons.first()
    body = {"title": "Moved", "order": 1, "items": [{"id": str(foreign.pk), "order": 1}]}
    for method, path, missing in [
        ("PATCH", f"/admin/courses/{uuid4()}", "Course"),
        ("POST", f"/admin/courses/{uuid4()}/modules", "Course"),
        ("PATCH", f"/admin/courses/{uuid4()}/modules/reorder", "Course"),
        ("PATCH", f"{modules}/{foreign.module_id}", "Module"),
        ("DELETE", f"{modules}/{foreign.module_id}", "Module"),
        ("POST", f"{modules}/{foreign.module_id}/lessons", "Module"),
        ("PATCH", f"{modules}/{foreign.module_id}/lessons/reorder", "Module"),
        ("PATCH", f"{lessons}/{foreign.pk}", "Lesson"),
        ("DELETE", f"{modules}/{foreign.module_id}/lessons/{foreign.pk}", "Lesson"),
    ]:
        reply = admin.send(method, path, body)
        assert (reply.status_code, reply.json()) == (404, {"error": f"{missing} not found"})


def test_only_platform_admins_author(api, student, course, modules, lessons):
    clients = [api(), api(student), api(make_member(make_institution(), MemberRole.ADMIN))]
    for method, path in [
        ("POST", "/admin/courses"),
        ("DELETE", f"/admin/courses/{course.pk}"),
        ("POST", modules),
        ("PATCH", f"{lessons}/reorder"),
    ]:
        assert [client.send(method, path, {}).status_code for client in clients] == [401, 403, 403]

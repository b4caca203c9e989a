import json
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.models import AuditEvent
from courses.authoring import content
from courses.models import Category, Course
from institutions.models import MemberRole
from tests.support.authoring import RICH_COURSE, form_values, snapshot, titles, upload_course, zipped
from tests.support.factories import make_course, make_member, picture

COURSES = "/staff/courses/course"


@pytest.fixture
def course(root):
    course = make_course(is_published=False)
    content.create_module(course, {"title": "Second module"}, actor=root)
    return course


def edit(staff, course, **changes):
    address = f"{COURSES}/{course.pk}/change/"
    reply = staff.post(address, {**form_values(staff.get(address)), **changes})
    course.refresh_from_db()
    return reply


@pytest.mark.parametrize(
    ("title", "slug"), [("Knots & ropes", "knots-ropes"), ("数学", "course"), ("Files", "files-2")]
)
def test_a_title_is_enough_for_a_draft(staff, root, title, slug):
    reply = staff.post(f"{COURSES}/add/", {"title": title, "price": "0"})
    course = Course.objects.get()
    assert (course.slug, course.is_published, course.instructor) == (slug, False, root)
    assert reply.url == f"{COURSES}/{course.pk}/outline/"


def test_lists_are_lines_and_a_cover_can_be_set_and_cleared(staff, course):
    edit(staff, course, outcomes='Tie a "bowline"\r\n\r\n Coil, stow \r\n', cover=picture())
    assert course.outcomes == ['Tie a "bowline"', "Coil, stow"]
    assert staff.get(course.cover_url)["Content-Type"] == "image/webp"
    edit(staff, course, **{"cover-clear": "on"})
    assert not course.cover


def test_saving_an_untouched_form_changes_nothing(staff):
    course = make_course(level="Expert", long_description="One\n\nTwo\n", tags=["a", "b"], is_featured=True)
    assert edit(staff, course).status_code == 302
    assert not AuditEvent.objects.filter(action="COURSE_UPDATED").exists()


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("slug", "taken"),
        ("slug", "Has Spaces"),
        ("slug", "featured"),
        ("price", "-1"),
        ("discount_price", "5"),
        ("intro_video_url", "javascript:alert(1)"),
        ("cover", SimpleUploadedFile("a.png", b"not a picture")),
        ("cover", picture("a.bmp", kind="BMP")),
    ],
)
def test_bad_details_are_refused_with_the_rest_as_typed(staff, course, field, value):
    make_course(slug="taken")
    reply = edit(staff, course, title="Retitled", **{field: value})
    assert list(reply.context["adminform"].form.errors) == [field]
    assert 'value="Retitled"' in reply.text
    assert course.title != "Retitled"


def test_links_between_lessons_follow_a_new_address(staff):
    course, _warnings = upload_course(staff, zipped(RICH_COURSE))
    before = snapshot(course)
    edit(staff, course, slug="atlas")
    assert course.slug == "atlas"
    assert snapshot(course) == before


def test_publishing_and_unpublishing(staff, pages, course):
    page = course.get_absolute_url()
    assert (staff.get(page).status_code, pages().get(page).status_code) == (200, 404)
    staff.post(f"{COURSES}/{course.pk}/publish/")
    assert pages().get(page).status_code == 200
    staff.post(f"{COURSES}/{course.pk}/unpublish/")
    assert pages().get(page).status_code == 404
    staff.post(f"{COURSES}/", {"action": "publish_selected", "_selected_action": course.pk})
    assert pages().get(page).status_code == 200


def test_a_duplicate_is_a_draft_that_outlives_its_original(staff, stored_files, django_capture_on_commit_callbacks):
    course, _warnings = upload_course(staff, zipped(RICH_COURSE))
    expected, file_count = snapshot(course), len(stored_files())
    Course.objects.update(is_published=True, students_count=9)
    staff.post(f"{COURSES}/{course.pk}/duplicate/")
    assert "Lessons: 3" in staff.get(f"{COURSES}/{course.pk}/delete/").text
    with django_capture_on_commit_callbacks(execute=True):
        staff.post(f"{COURSES}/{course.pk}/delete/", {"post": "yes"})
    twin = Course.objects.get()
    assert (twin.title, twin.slug, twin.is_published) == ("Maps & more (copy)", "maps-more-copy", False)
    assert (snapshot(twin), len(stored_files())) == (expected, file_count)


def test_quick_adding(staff, course):
    staff.post(f"{COURSES}/{course.pk}/modules/", {"title": "Third"})
    lessons = f"{COURSES}/{course.pk}/modules/{course.modules.last().pk}/lessons/"
    staff.post(lessons, {"title": "Film", "type": "video"})
    assert "Give it a title" in staff.post(lessons, {"title": " "}, follow=True).text
    assert titles(course)[2] == ("Third", ["Film"])
    assert course.lessons.get(title="Film").type == "video"


def test_arranging_takes_the_whole_outline_or_nothing(staff, course):
    first, second = (str(module.pk) for module in course.modules.all())
    one, two = (str(lesson.pk) for lesson in course.lessons.all())
    foreign, before = str(make_course().lessons.first().pk), titles(course)

    def arrange(layout):
        return staff.post(f"{COURSES}/{course.pk}/arrange/", {"layout": json.dumps(layout)}).status_code

    for lessons in ([one], [one, two, two], [one, two, foreign], [one, str(uuid4())]):
        assert arrange([[second, lessons], [first, []]]) == 409
    assert [arrange(layout) for layout in (None, [1], [[1, []]], [[first, "x"]])] == [400] * 4
    assert titles(course) == before
    assert arrange([[second, [two]], [first, [one]]]) == 200
    assert titles(course) == [("Second module", ["Lesson 2"]), ("First module", ["Lesson 1"])]


def test_actions_need_a_post_with_a_token_from_a_platform_admin(pages, root, student, home, course):
    names = ["publish", "unpublish", "duplicate", "arrange", "modules", f"modules/{course.modules.first().pk}/lessons"]
    actions = [f"{COURSES}/{course.pk}/{name}/" for name in names]
    actions += [f"{COURSES}/markdown/", f"/staff/courses/coursefile/upload/{course.pk}/"]
    views = [f"{COURSES}/{course.pk}/{name}/" for name in ("outline", "export", "change")] + [f"{COURSES}/import/"]
    views += [f"/staff/courses/lesson/{course.lessons.first().pk}/change/"]
    staff = pages(root, enforce_csrf_checks=True)
    outsiders = {pages(make_member(home, MemberRole.ADMIN)): 403, pages(student): 302, pages(): 302}
    events = AuditEvent.objects.count()
    assert {(staff.get(address).status_code, staff.post(address).status_code) for address in actions} == {(405, 403)}
    for client, status in outsiders.items():
        assert {client.post(address, {"title": "A"}).status_code for address in actions} == {status}
        assert {client.get(address).status_code for address in views} == {status}
    assert AuditEvent.objects.count() == events


def test_queries_do_not_grow_with_the_data(staff):
    def queries(course):
        with CaptureQueriesContext(connection) as made:
            for page in ("", f"{course.pk}/outline/", f"{course.pk}/change/", f"{course.pk}/delete/"):
                assert staff.get(f"{COURSES}/{page}").status_code == 200
        return len(made)

    queries(make_course(category="Art"))
    assert queries(make_course(lessons=1)) == queries(make_course(lessons=12))


def test_categories(staff, course):
    categories = "/staff/courses/category"
    assert "already a category" in staff.post(f"{categories}/add/", {"name": "SCIENCE"}).text
    staff.post(f"{categories}/add/", {"name": "Art"})
    staff.post(f"{categories}/{course.category_id}/change/", {"name": "Physics"})
    assert [(row.name, row.course_count) for row in staff.get(f"{categories}/").context["cl"].result_list] == [
        ("Art", 0),
        ("Physics", 1),
    ]
    staff.post(f"{categories}/{course.category_id}/delete/", {"post": "yes"})
    assert (Category.objects.get().name, Course.objects.get().category) == ("Art", None)

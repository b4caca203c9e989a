"""Every search ignores accents, and every list of names is alphabetical."""

from importlib import import_module

import pytest
from django.apps import apps
from django.contrib import admin
from django.urls import reverse

from accounts import profiles
from accounts.models import User
from core.admin import OperationAdmin
from courses.models import Course, Enrollment
from tests.support.factories import make_batch, make_course, make_institution, make_member, make_user

NAMES = ["Álvaro Núñez", "bilal khan", "Chloe Adams", "Zara Young"]


def listed(browser, path, **query):
    return list(browser.get(path, query).context["cl"].result_list)


def catalogue(pages, query):
    text = pages().get("/catalog/", {"q": query}).text
    return {course.title for course in Course.objects.all() if course.get_absolute_url() in text}


@pytest.mark.parametrize(
    ("name", "typed"), [("Álvaro Núñez", "nunez"), ("Alvaro Nunez", "NÚÑEZ"), ("O’Hara", "o'hara")]
)
def test_people_are_found_with_or_without_accents(api, pages, root, name, typed):
    school = make_institution()
    person = make_member(school, name=name)
    make_member(school, name="Someone Else")
    browser = pages(root)
    assert listed(browser, "/staff/accounts/user/", q=typed) == [person]
    assert [each.user for each in listed(browser, "/staff/institutions/studentmembership/", q=typed)] == [person]
    picker = {"app_label": "institutions", "model_name": "seat", "field_name": "student", "term": typed}
    assert [each["id"] for each in browser.get("/staff/autocomplete/", picker).json()["results"]] == [str(person.pk)]
    for path in ["/admin/users", "/api/admin/users"]:
        reply = api(root).get(path, {"search": typed}).text
        assert person.email in reply
        assert "Someone Else" not in reply


def test_vowel_signs_tell_hindi_names_apart(db):
    kiran, _karan = make_user("किरण"), make_user("करण")
    assert list(User.objects.search("किरण")) == [kiran]


def test_a_list_with_no_stored_text_ignores_accents_too(pages, root):
    school = make_institution()
    batch, _other = make_batch(school, "Élèves du Café"), make_batch(school, "Evening")
    for typed in ["cafe ELEVES", "CAFÉ", '"du cafe"']:
        assert listed(pages(root), "/staff/institutions/batch/", q=typed) == [batch]


def test_no_admin_list_searches_a_column_as_it_is_written(rf, root):
    request = rf.get("/")
    request.user = root
    for page in admin.site._registry.values():
        if page.search_fields:
            assert isinstance(page, OperationAdmin), page
            assert all(name.endswith(("search_text", "__unaccented")) for name in page.get_search_fields(request))


def test_the_catalogue_is_searched_by_outcome_and_teacher(api, pages):
    teacher = make_user("Inès Lefèvre", role="teacher", email="private@example.org")
    make_course("Économie générale", outcomes=["Read a résumé"], instructor=teacher)
    make_course("Pottery")
    for typed in ["economie", "resume", "lefevre", "ines economie"]:
        assert catalogue(pages, typed) == {"Économie générale"}
        for path in ["/courses", "/api/v1/courses"]:
            reply = api().get(path, {"search": typed}).text
            assert ("conomie" in reply, "Pottery" in reply) == (True, False)
    assert catalogue(pages, "private") == set()
    profiles.update_profile(teacher, {"name": "Inès Moreau"}, actor=teacher)
    assert (catalogue(pages, "lefevre"), catalogue(pages, "moreau")) == (set(), {"Économie générale"})


def test_the_migration_rewrites_what_1_0_stored(pages):
    person, course = make_user("Álvaro Núñez"), make_course("Café", outcomes=["Brew"])
    User.objects.filter(pk=person.pk).update(search_text="álvaro núñez")
    Course.objects.update(search_text="café")
    import_module("lms.migrations.0004_search_without_accents").rewrite(apps, None)
    assert list(User.objects.search("nunez")) == [person]
    assert list(Course.objects.browse(search="cafe brew")) == [course]


def test_lists_and_their_columns_sort_alphabetically(pages, root):
    school, course = make_institution(), make_course()
    batches = [make_batch(school, name) for name in ("10-A", "9-A")]
    for name in reversed(NAMES):
        Enrollment.objects.create(user=make_member(school, name=name, batch=batches[0]), course=course)
    browser = pages(root)
    assert [each.name for each in listed(browser, "/staff/institutions/batch/")] == ["9-A", "10-A"]
    assert [each.user.name for each in listed(browser, "/staff/institutions/studentmembership/")] == NAMES
    people = [each.name for each in listed(browser, "/staff/accounts/user/", o="-1") if each != root]
    assert people == NAMES[::-1]
    seats = browser.get("/staff/institutions/seat/").context["cl"]
    column = str(list(seats.list_display).index("student"))
    assert [each.student.name for each in listed(browser, "/staff/institutions/seat/", o=column)] == NAMES
    sheet = browser.get(reverse("teach_gradebook_csv", args=[course.slug])).getvalue().decode()
    assert sorted(NAMES, key=sheet.index) == NAMES

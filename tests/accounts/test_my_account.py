import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Role, SignIn, User
from tests.support.accounts import is_signed_in, log_in
from tests.support.factories import make_user, picture

FIREFOX = "Mozilla/5.0 (Android 15; Mobile; rv:140.0) Gecko/140.0 Firefox/140.0"


@pytest.mark.parametrize("path", ["/account/", "/account/password/", "/account/devices/"])
def test_a_visitor_is_sent_to_sign_in(pages, path):
    assert pages().get(path).url == f"/sign-in?next={path}"


def test_a_person_edits_their_details_and_nothing_else(pages, student):
    details = {"name": "<b>Émile</b>", "phone": "0123", "role": Role.PLATFORM_ADMIN, "email": "other@example.org"}
    page = pages(student).post("/account/", details, follow=True)
    assert "&lt;b&gt;Émile" in page.text
    assert "<b>" not in page.text
    saved = User.objects.search("ÉMILE").get()
    assert (saved.phone, saved.role, saved.email) == ("0123", Role.STUDENT, student.email)


@pytest.mark.parametrize("bad", [{"name": ""}, {"date_of_birth": "2999-01-01"}, {"bio": "x" * 1001}, {"gender": "x"}])
def test_bad_details_are_explained_and_nothing_typed_is_lost(pages, student, bad):
    page = pages(student).post("/account/", {"name": "New Name", "phone": "0123", **bad})
    assert list(page.context["form"].errors) == list(bad)
    assert 'value="0123"' in page.text
    assert User.objects.get().name == student.name


def test_a_photo_is_replaced_and_removed_with_its_file(pages, student, django_capture_on_commit_callbacks):
    browser, names = pages(student), []
    for data in ({"avatar": picture()}, {"avatar": picture()}, {"remove": "1"}):
        with django_capture_on_commit_callbacks(execute=True):
            browser.post("/account/photo/", data)
        names.append(User.objects.get().avatar.name)
        assert [name for name in names if name and default_storage.exists(name)] == list(filter(None, names[-1:]))
    assert [bool(name) for name in names] == [True, True, False]


def test_a_photo_shows_while_a_password_change_is_due(pages, student):
    browser = pages(student)
    browser.post("/account/photo/", {"avatar": picture()})
    User.objects.update(must_change_password=True)
    assert browser.get(User.objects.get().avatar_url).status_code == 200


def test_a_photo_has_to_be_a_picture(pages, student):
    drawing = SimpleUploadedFile("photo.png", b"<svg xmlns='http://www.w3.org/2000/svg'/>")
    assert "not a JPEG" in pages(student).post("/account/photo/", {"avatar": drawing}).text
    assert not User.objects.get().avatar


def test_signing_out_one_device_spares_the_others_even_when_it_tries_to_renew(api, pages, student):
    browser, phone = pages(student), api(HTTP_USER_AGENT=FIREFOX)
    log_in(phone, student)
    assert "Firefox on Android" in browser.get("/account/devices/").text
    path = f"/account/devices/{SignIn.objects.get(kind=SignIn.Kind.CLIENT).pk}/sign-out/"
    assert pages(make_user()).post(path).status_code == 404
    assert phone.get("/auth/me").status_code == 200

    assert "Firefox" not in browser.post(path, follow=True).text
    assert [phone.get("/auth/me").status_code, phone.post("/auth/refresh").status_code] == [401, 401]
    assert is_signed_in(browser)


def test_signing_out_everywhere(api, pages, student):
    browser, phone, stranger = pages(student), api(student), pages(make_user())
    browser.post("/account/devices/sign-out/")
    assert (is_signed_in(browser), phone.get("/auth/me").status_code, is_signed_in(stranger)) == (False, 401, True)


def test_the_device_list_has_a_query_budget(api, pages, student, django_assert_max_num_queries):
    for _ in range(25):
        api(student)
    browser = pages(student)
    with django_assert_max_num_queries(8):
        assert len(browser.get("/account/devices/").context["rows"]) == 21

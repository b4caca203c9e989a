import io

import pytest
from django.core.management import CommandError, call_command

from accounts.models import User
from courses.models import Course
from institutions.models import Institution
from lms.management.demo.academy import demo_password, ensure_demo
from tests.support.factories import make_user

pytestmark = pytest.mark.django_db


def setup(*arguments):
    output = io.StringIO()
    call_command("setup", *arguments, stdout=output)
    return output.getvalue()


def test_the_first_admin_comes_from_the_settings_once(settings):
    settings.ADMIN_EMAIL, settings.ADMIN_PASSWORD = "Head@Example.org", "a-long-password"
    assert "a-long-password" not in setup()
    assert setup() == ""
    admin = User.objects.get()
    assert (admin.email, admin.is_platform_admin, admin.is_verified) == ("head@example.org", True, True)
    assert admin.check_password("a-long-password")
    assert Institution.objects.get().is_home


def test_the_demo_is_added_once_and_each_printed_sign_in_works(pages):
    setup("--demo")
    people = User.objects.count()
    printed = setup("--demo")
    assert User.objects.count() == people
    assert Course.objects.published().count() >= 6
    for role, login in ensure_demo().items():
        assert f"{role} {login}" in " ".join(printed.split())
        landing = pages().post("/sign-in", {"login": login, "password": demo_password()}, follow=True)
        assert (role, landing.status_code, landing.wsgi_request.user.is_authenticated) == (role, 200, True)


def test_the_demo_refuses_a_site_with_real_data():
    setup()
    make_user()
    with pytest.raises(CommandError, match="real data"):
        setup("--demo")
    assert not Course.objects.exists()

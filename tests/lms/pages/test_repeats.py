from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from assessments.models import Submission
from core import tasks
from core.errors import Busy
from core.models import HandledRequest
from courses.access.enrollment import enroll
from courses.models import Category
from payments import fees
from payments.models import BatchFee, Payment
from tests.support.accounts import App, is_signed_in
from tests.support.assessments import make_assignment
from tests.support.factories import PASSWORD, make_course, make_user
from tests.support.forms import Tab
from tests.support.payments import make_plan, make_school

ALREADY = "You had already sent that form"


@pytest.fixture
def browser(pages):
    return lambda user=None: pages(user, enforce_csrf_checks=True, raise_request_exception=False)


@pytest.fixture
def school(db):
    return make_school()


@pytest.fixture
def new_fee(browser, school):
    tab = Tab(browser(school.admin), "/staff/payments/batchfee/add/", "amount")
    tab.form.values |= {"name": "Books", "amount": "15", "batch": school.batch.pk, "first_due_on": "2020-01-01"}
    return tab


def books():
    return BatchFee.objects.filter(name="Books").count()


def unseen(tab, changes=None):
    """Send a form, and drop the response as a browser does when it is sent again."""
    client = Client(enforce_csrf_checks=True)
    client.cookies.load({name: cookie.value for name, cookie in tab.client.cookies.items()})
    return client.post(tab.form.action, tab.form.filled(changes))


def test_a_double_click_makes_one_fee_and_says_that_it_was_made(new_fee, school):
    unseen(new_fee)
    page = new_fee.send(follow=True)
    assert (books(), school.student.dues.count()) == (1, 2)
    assert "was added successfully" in page.text
    assert ALREADY not in page.text


def test_cash_sent_twice_has_one_receipt_and_a_new_page_records_more(browser, root, student):
    client, form = browser(root), {"student": student.pk, "plan": make_plan().pk}
    tab = Tab(client, "/staff/payments/payment/add/", "student")
    assert tab.send(form).url == tab.send(form).url
    assert Payment.objects.count() == 1
    Tab(client, tab.address, "student").send(form)
    assert Payment.objects.count() == 2


def test_other_values_from_the_same_page_are_another_form(new_fee):
    new_fee.send()
    new_fee.send({"amount": "16"})
    assert books() == 2


def test_a_form_sent_again_later_says_so_until_it_is_forgotten(new_fee, time_machine):
    new_fee.send(follow=True)
    time_machine.move_to(timezone.now() + timedelta(hours=23))
    tasks.prune_handled_requests()
    assert ALREADY in new_fee.send(follow=True).text
    assert books() == 1
    time_machine.move_to(timezone.now() + timedelta(hours=2))
    tasks.prune_handled_requests()
    assert not HandledRequest.objects.exists()


def test_a_form_that_changed_nothing_leaves_no_row(new_fee):
    assert new_fee.send({"amount": "many"}).status_code == 200
    assert not HandledRequest.objects.exists()


def test_a_form_that_met_a_busy_database_can_be_sent_again(browser, student, monkeypatch):
    enroll(student, course := make_course())
    client = browser(student)
    tab = Tab(client, f"/catalog/{course.slug}/reviews/", "rating")
    token = {"csrfmiddlewaretoken": tab.form.values["csrfmiddlewaretoken"]}
    address = f"{course.lessons.first().get_absolute_url()}complete/"

    def busy(*arguments, **options):
        raise Busy

    with monkeypatch.context() as patch:
        patch.setattr("courses.views.studying.progress_in", busy)
        assert client.post(address, token).status_code == 503
    assert client.post(address, token).status_code == 302


def test_a_form_that_failed_after_writing_is_not_run_again(new_fee, settings, monkeypatch):
    settings.DATABASE_LOCK_SECONDS, create = 0, fees.create_fee
    with monkeypatch.context() as patch:
        patch.setattr(fees, "create_fee", lambda *arguments, **options: create(*arguments, **options).missing)
        assert new_fee.send().status_code == 500
    page = new_fee.send()
    assert page.status_code == 409
    assert "Check whether it was saved" in page.text


def test_a_file_is_compared_by_its_content(browser, student):
    enroll(student, course := make_course())
    tab = Tab(browser(student), make_assignment(course.lessons.first()).get_absolute_url(), "file")
    for content in (b"first", b"second", b"first"):
        tab.send({"file": SimpleUploadedFile("essay.txt", content)})
    assert [each.file.read() for each in Submission.objects.all()] == [b"first", b"second"]


def test_a_popup_is_answered_alike_with_admins_policy(browser, root):
    tab = Tab(browser(root), "/staff/courses/category/add/?_popup=1", "name")
    first, second = tab.send({"name": "Music"}), tab.send({"name": "Music"})
    assert (second.status_code, second.text) == (200, first.text)
    assert "unsafe-eval" in second["Content-Security-Policy"]
    assert Category.objects.filter(name="Music").count() == 1


def test_a_double_click_on_sign_in_signs_in_once(browser, student):
    tab = Tab(client := browser(), "/sign-in", "login")
    secret, form = client.cookies["csrftoken"].value, {"login": student.email, "password": PASSWORD}
    unseen(tab, form)
    assert tab.send(form).status_code == 302
    assert is_signed_in(client)
    assert student.sign_ins.count() == 1
    assert client.cookies["csrftoken"].value != secret


def test_another_browser_cannot_be_made_to_repeat_a_sign_in(browser, student):
    tab, other = Tab(browser(), "/sign-in", "login"), browser()
    tab.send(form := {"login": student.email, "password": PASSWORD})
    other.get("/sign-in")
    assert other.post("/sign-in", tab.form.filled(form)).status_code == 403
    assert not is_signed_in(other)


def test_recovery_codes_outlast_a_double_click_but_not_signing_out(browser, student):
    page = (client := browser(student)).get("/account/two-factor/")
    tab = Tab(client, "/account/two-factor/", "otp", page.text)
    form = {"otp": App(page.context["key"].replace(" ", "")).code(0), "current_password": PASSWORD}
    code = unseen(tab, form).context["codes"][0]
    assert code in tab.send(form).text
    assert code not in HandledRequest.objects.get().response
    student.sign_ins.all().delete()
    assert tab.send(form).url.startswith("/sign-in")


def test_a_program_that_sends_its_cookie_as_the_token_is_never_taken_to_repeat(new_fee):
    for _time in range(2):
        new_fee.send({"csrfmiddlewaretoken": new_fee.client.cookies["csrftoken"].value})
    assert books() == 2


@pytest.mark.parametrize("address", ["/account/forgot/", "/account/resend/"])
def test_repeating_a_form_does_not_show_which_addresses_have_accounts(browser, rate_limits, address):
    for email in (make_user(verified=False).email, "nobody@example.org"):
        tab = Tab(browser(), address, "email")
        assert {tab.send({"email": email}).status_code for _time in range(5)} == {302}


def test_a_form_with_too_much_text_is_told_the_limit(new_fee):
    page = new_fee.send({"name": "x" * 3_000_000})
    assert (page.status_code, "limit of 2 MB" in page.text) == (413, True)

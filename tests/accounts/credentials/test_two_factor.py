import io
import re
from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.authentication import sign_ins
from accounts.credentials import passwords
from accounts.errors import OtpRequired
from accounts.models import Reach, Role, SignIn, Status, User
from core.models import AuditEvent
from institutions.members import people
from institutions.models import MemberRole
from tests.support.accounts import NEW_PASSWORD, App, is_signed_in, log_in, sign_in, with_two_factor
from tests.support.factories import PASSWORD, make_institution, make_member, make_user
from tests.support.rosters import Office, temporary_credentials

PAGE, CODE_PAGE = "/account/two-factor/", "/sign-in/code"
#: Each contract's sign-in: its path, what else its body needs, and where its envelope puts the message.
LOGINS = {
    "learning": ("/auth/login", {}, "error"),
    "mobile": ("/api/v1/auth/login", {}, "message"),
    "campus": ("/api/auth/login", {"userType": "student"}, "error"),
    "school": ("/api/auth/login", {}, "message"),
}


@pytest.fixture(autouse=True)
def _still_clock(time_machine):
    time_machine.move_to("2031-03-04 10:00:10+00:00", tick=False)


def log_in_with(client, user, otp, contract="learning", password=PASSWORD):
    path, more, _ = LOGINS[contract]
    return client.post(path, {"email": user.email, "password": password, "otp": otp, **more})


def offered_app(browser):
    return App(re.search(r"<code>([A-Z2-7 ]+)</code>", browser.get(PAGE).text)[1].replace(" ", ""))


def shown_codes(page):
    return re.findall(r"<li><code>(\d+)</code>", page.text)


def signed_in_with_two_factor(pages, user):
    browser = pages(user)
    return browser, with_two_factor(user, keep=user.sign_ins.get())


def was_audited(action):
    return AuditEvent.objects.filter(action=action).exists()


def test_setting_up_takes_the_password_and_a_code_and_signs_other_devices_out(pages, api, student, mailbox):
    browser, phone = pages(student), api(student)
    app = offered_app(browser)
    assert offered_app(browser).secret == app.secret
    for otp, password, message in [("12345", PASSWORD, "not right"), (app.code(0), "wrong", "not your current")]:
        assert message in browser.post(PAGE, {"otp": otp, "current_password": password}).text
    assert not Authenticator.objects.exists()

    done = browser.post(PAGE, {"otp": app.code(0), "current_password": PASSWORD})
    assert len(set(shown_codes(done))) == 10
    assert "no-store" in done["Cache-Control"]
    assert "10 recovery codes left" in browser.get(PAGE).text
    assert shown_codes(browser.post(PAGE, {"otp": app.code(0), "current_password": PASSWORD})) == []
    assert phone.get("/auth/me").status_code == 401
    assert mailbox.to(student.email)[-1].subject == "Two-factor sign-in is on"
    assert was_audited("TWO_FACTOR_ENABLED")
    assert app.secret not in str(list(Authenticator.objects.values_list("data")))
    assert log_in_with(api(), student, app.code(0)).status_code == 401


def test_an_unconfirmed_address_comes_first(pages):
    browser = pages(make_user(verified=False, unverified_reach=Reach.EVERYTHING))
    assert "First confirm" in browser.post(PAGE, {"otp": "123456", "current_password": PASSWORD}).text


def test_someone_with_no_password_can_set_it_up(pages, student):
    student.set_unusable_password()
    student.save()
    browser = pages(student)
    assert shown_codes(browser.post(PAGE, {"otp": offered_app(browser).code(0)}))


@pytest.mark.parametrize("contract", LOGINS)
def test_a_contract_refuses_without_the_code_and_takes_it_once(api, contract):
    user = make_member(make_institution())
    app, key = with_two_factor(user), LOGINS[contract][2]
    for otp, message in [(None, "Two-factor code required"), ("", "Two-factor code required"), ("٣٣٣", "Invalid two")]:
        reply = log_in_with(api(), user, otp, contract)
        assert (reply.status_code, dict(reply.cookies)) == (401, {})
        assert reply.json()[key].startswith(message)
    assert "factor" not in log_in_with(api(), user, app.code(), contract, password="wrong").text
    assert not SignIn.objects.exists()
    assert log_in_with(api(), user, app.code(), contract).status_code == 200
    assert log_in_with(api(), user, app.code(), contract).status_code == 401


def test_a_ward_s_temporary_credentials_need_the_code_too(api, pages, mailbox):
    enrollment = Office().ward()
    app, browser = with_two_factor(enrollment.student), pages()
    code, password = temporary_credentials(mailbox)
    body = {"tempCode": code, "password": password}
    refused = api().post("/api/auth/temp-login", body)
    assert (refused.status_code, refused.json()) == (401, {"success": False, "error": "Two-factor code required"})
    assert api().post("/api/auth/temp-login", {**body, "otp": app.code()}).status_code == 200

    browser.post("/first-sign-in", {"code": code, "password": password})
    chosen = {"username": "mina", "password": NEW_PASSWORD, "password_again": NEW_PASSWORD}
    assert browser.post("/first-sign-in/username", chosen).url == CODE_PAGE
    assert not is_signed_in(browser)
    browser.post(CODE_PAGE, {"otp": app.recovery_codes[0]})
    assert is_signed_in(browser)


def test_envelopes_with_codes_name_the_case(api, student):
    with_two_factor(student)
    assert log_in_with(api(), student, "", "mobile").json()["code"] == "OTP_REQUIRED"
    assert log_in_with(api(), student, "1", "school").json()["error"] == "OTP_INVALID"


def test_an_account_without_it_ignores_a_code(api, student):
    assert log_in_with(api(), student, "123456").status_code == 200


def test_no_kind_of_sign_in_starts_without_the_code(pages, student):
    read_before = User.objects.get(pk=student.pk)
    with_two_factor(student)
    with pytest.raises(OtpRequired):
        sign_ins.start(read_before, SignIn.Kind.CLIENT)
    for kind in SignIn.Kind:
        with pytest.raises(OtpRequired):
            sign_ins.start(student, kind, temporary=True)
    with pytest.raises(OtpRequired):
        pages(student)


def test_pages_and_admin_ask_for_the_code_and_then_go_on(pages, root):
    app, browser = with_two_factor(root), pages()
    assert browser.get(CODE_PAGE).url == "/sign-in"
    assert sign_in(browser, root.email, next="/staff/", remember="on").url == CODE_PAGE
    assert browser.get("/staff/", follow=True).wsgi_request.path == "/sign-in"
    assert "not right" in browser.post(CODE_PAGE, {"otp": "000000"}).text
    assert not is_signed_in(browser)
    done = browser.post(CODE_PAGE, {"otp": f"{app.code()[:3]} {app.code()[3:]}"})
    assert (done.url, done.cookies["sessionid"]["max-age"]) == ("/staff/", 14 * 86400)
    assert "access_token" not in done.cookies
    assert browser.get("/staff/").status_code == 200
    assert root.sign_ins.count() == 1


@pytest.mark.parametrize("change", ["time", "password", "status"])
def test_a_half_made_sign_in_lapses(pages, student, root, time_machine, change):
    app, browser = with_two_factor(student), pages()
    sign_in(browser, student.email)
    if change == "time":
        time_machine.shift(timedelta(minutes=16))
    elif change == "password":
        passwords.change_password(student, PASSWORD, NEW_PASSWORD)
    else:
        people.change_status(student, Status.SUSPENDED, actor=root)
    browser.post(CODE_PAGE, {"otp": app.code()})
    assert not SignIn.objects.exists()


@pytest.mark.parametrize("address_changed", [False, True])
def test_a_password_reset_leaves_it_on(pages, api, student, root, mailbox, address_changed):
    app, browser = with_two_factor(student), pages()
    if address_changed:
        people.update_account(student, {"email": "other@example.org"}, actor=root)
    browser.post("/account/forgot/", {"email": student.email})
    browser.post(mailbox.link(student.email), {"password": NEW_PASSWORD})
    assert not is_signed_in(browser)
    assert log_in(api(), student, NEW_PASSWORD).json()["error"] == "Two-factor code required"
    assert log_in_with(api(), student, app.code(), password=NEW_PASSWORD).status_code == 200


def test_a_code_is_good_for_half_a_minute_either_side_and_never_after_a_later_one(api, student, time_machine):
    app = with_two_factor(student)
    time_machine.shift(timedelta(minutes=5))
    replies = [log_in_with(api(), student, app.code(step)).status_code for step in (-2, 2, -1, 1, 0)]
    assert replies == [401, 401, 200, 200, 401]


def test_wrong_codes_at_any_route_bring_a_growing_wait(pages, api, student, time_machine, mailbox):
    app, browser = with_two_factor(student), pages()
    for number in range(5):
        assert log_in_with(api(REMOTE_ADDR=f"192.0.2.{number}"), student, "1", "school").status_code == 401
    sign_in(browser, student.email)
    assert "Try again in 1 minute." in browser.post(CODE_PAGE, {"otp": app.code()}).text
    for wait in (60, 120, 240, 480, 960, 1920, 3600, 3600):
        reply = log_in_with(api(), student, app.code())
        assert (reply.status_code, reply["Retry-After"]) == (429, str(wait))
        time_machine.shift(wait)
        assert log_in_with(api(), student, "1").status_code == 401
    time_machine.shift(3600)
    assert [log_in_with(api(), student, otp).status_code for otp in (app.code(), "1", "1")] == [200, 401, 401]
    assert sum("Wrong codes" in mail.subject for mail in mailbox.to(student.email)) == 1


def test_a_recovery_code_works_once_and_new_ones_replace_the_rest(pages, api, student, mailbox):
    browser, app = signed_in_with_two_factor(pages, student)
    first, second = app.recovery_codes[:2]
    assert [log_in_with(api(), student, first).status_code for _ in range(2)] == [200, 401]
    assert mailbox.find(student.email, r"Codes left: (\d+)\.") == "9"
    assert shown_codes(browser.post(PAGE, {"action": "renew", "otp": first})) == []
    renewed = shown_codes(browser.post(PAGE, {"action": "renew", "otp": app.code()}))
    assert [log_in_with(api(), student, otp).status_code for otp in (second, renewed[0])] == [401, 200]


def test_turning_it_off_takes_a_code(pages, api, student, mailbox):
    browser, app = signed_in_with_two_factor(pages, student)
    assert "not right" in browser.post(PAGE, {"action": "off", "otp": "000000"}).text
    assert log_in(api(), student).status_code == 401
    browser.post(PAGE, {"action": "off", "otp": app.code()})
    assert log_in(api(), student).status_code == 200
    assert sorted(mail.subject for mail in mailbox.to(student.email)) == [
        "Two-factor sign-in is off",
        "Two-factor sign-in is on",
    ]
    assert was_audited("TWO_FACTOR_DISABLED")
    assert not Authenticator.objects.exists()


def test_a_new_secret_key_refuses_codes_and_says_why(pages, student, settings):
    app, browser = with_two_factor(student), pages()
    settings.SECRET_KEY = "another key"
    sign_in(browser, student.email)
    assert "key has changed" in browser.post(CODE_PAGE, {"otp": app.code()}).text


@pytest.mark.parametrize("is_platform_admin", [True, False])
def test_where_it_is_required_an_admin_can_only_set_it_up(pages, api, root, student, settings, is_platform_admin):
    admin = root if is_platform_admin else make_member(make_institution(), MemberRole.ADMIN)
    earlier, browser = api(admin), pages()
    settings.REQUIRE_ADMIN_TWO_FACTOR = True
    assert earlier.get("/api/v1/dashboard").json()["code"] == "TWO_FACTOR_SETUP_REQUIRED"
    assert (log_in(api(), admin).status_code, log_in(api(), student).status_code) == (403, 200)
    sign_in(browser, admin.email)
    assert {browser.get(path).url for path in ("/staff/", "/dashboard/", "/account/")} == {PAGE}
    assert browser.post("/admin/modules", {}, "application/json").status_code == 403
    app = offered_app(browser)
    recovery_codes = shown_codes(browser.post(PAGE, {"otp": app.code(0), "current_password": PASSWORD}))
    assert browser.get("/staff/").status_code == 200
    assert log_in_with(client := api(), admin, app.code()).status_code == 200
    browser.post(PAGE, {"action": "off", "otp": recovery_codes[0]})
    assert (browser.get("/staff/").url, client.get("/auth/me").status_code) == (PAGE, 403)


def test_a_signed_in_request_is_admitted_with_one_query(api, root, settings):
    settings.REQUIRE_ADMIN_TWO_FACTOR = True
    log_in_with(api(), root, with_two_factor(root).code())
    sign_in_id = root.sign_ins.get().pk
    with CaptureQueriesContext(connection) as queries:
        sign_ins.resume(sign_in_id)
    assert len(queries) == 1


def test_a_platform_admin_resets_a_lost_one_but_not_their_own(pages, api, root, student, mailbox):
    (browser, _), (lost, _) = (signed_in_with_two_factor(pages, user) for user in (root, student))
    chosen = {"action": "reset_two_factor", "_selected_action": [root.pk, student.pk]}
    pages(make_member(make_institution(), MemberRole.ADMIN)).post("/staff/accounts/user/", {**chosen, "confirmed": ""})
    assert "who is asking" in browser.post("/staff/accounts/user/", chosen).text
    assert User.objects.filter(has_two_factor=True).count() == 2
    browser.post("/staff/accounts/user/", {**chosen, "confirmed": ""})
    assert (log_in(api(), student).status_code, log_in(api(), root).status_code) == (200, 401)
    assert not is_signed_in(lost)
    assert sum("An admin turned" in mail.body for mail in mailbox.to(student.email)) == 1
    assert AuditEvent.objects.get(action="TWO_FACTOR_RESET").actor == root


def test_the_command_lets_the_last_admin_back_in(api):
    with_two_factor(admin := make_user(role=Role.PLATFORM_ADMIN))
    call_command("reset_two_factor", admin.email.upper(), stdout=io.StringIO())
    assert log_in(api(), admin).status_code == 200
    for name, message in [(admin.email, "not on"), ("nobody@example.org", "no such person")]:
        with pytest.raises(CommandError, match=message):
            call_command("reset_two_factor", name)

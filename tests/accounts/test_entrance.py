import pytest

from accounts.models import Reach, Status, User
from core.models import AuditEvent
from tests.support.accounts import NEW_PASSWORD, is_signed_in, sign_in
from tests.support.factories import PASSWORD, make_user

AMINA = {"name": "Amina Noor", "email": "Amina@Example.org", "password": PASSWORD}


def test_a_visitor_signs_up_confirms_signs_in_and_signs_out(pages, mailbox):
    browser = pages()
    assert "amina@example.org" in browser.post("/sign-up", AMINA, follow=True).text
    refused = sign_in(browser, "amina@example.org")
    assert "Confirm your email address first" in refused.text
    assert "/account/resend/" in refused.text
    assert not is_signed_in(browser)

    assert "Your email address is confirmed" in browser.get(mailbox.link("amina@example.org"), follow=True).text
    assert sign_in(browser, " AMINA@example.org").url == "/dashboard/"
    assert browser.get("/sign-out").status_code == 200
    assert is_signed_in(browser)

    copy = pages()
    copy.cookies["sessionid"] = browser.cookies["sessionid"].value
    browser.post("/sign-out")
    assert not is_signed_in(browser)
    assert not is_signed_in(copy)
    actions = set(AuditEvent.objects.values_list("action", flat=True))
    assert actions == {"USER_REGISTERED", "EMAIL_VERIFIED", "LOGIN_SUCCESS", "LOGOUT"}


@pytest.mark.parametrize("login", ["ÉMILE.k", "north-000123", "Emile@Example.org"])
def test_signing_in_by_username_id_or_email(pages, login):
    make_user(email="emile@example.org", username="émile.k", card_id="NORTH-000123")
    browser = pages()
    sign_in(browser, login)
    assert is_signed_in(browser)


@pytest.mark.parametrize(
    ("fields", "password", "reason"),
    [
        ({}, "wrong", "sign-in details are not right"),
        ({"email": "other@example.org"}, PASSWORD, "sign-in details are not right"),
        ({"deleted_at": "2020-01-01T00:00Z"}, PASSWORD, "sign-in details are not right"),
        ({"status": Status.SUSPENDED}, "wrong", "sign-in details are not right"),
        ({"status": Status.SUSPENDED}, PASSWORD, "switched off"),
        ({"status": Status.INACTIVE}, PASSWORD, "switched off"),
        ({"awaiting_approval": True}, PASSWORD, "has to approve"),
        ({"verified": False, "unverified_reach": Reach.GUEST}, PASSWORD, "Confirm your email address first"),
    ],
)
def test_a_refusal_gives_its_reason_only_to_someone_with_the_password(pages, fields, password, reason):
    make_user(**{"email": "kit@example.org", **fields})
    browser = pages()
    page = sign_in(browser, "kit@example.org", password)
    assert reason in page.text
    assert 'value="kit@example.org"' in page.text
    assert not is_signed_in(browser)


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/account/devices/", "/account/devices/"),
        ("https://elsewhere.example.org/", "/dashboard/"),
        ("//elsewhere.example.org/", "/dashboard/"),
        ("/\\elsewhere.example.org/", "/dashboard/"),
        ("javascript:alert(1)", "/dashboard/"),
        ("http://[", "/dashboard/"),
        ("nonsense", "/dashboard/"),
    ],
)
def test_signing_in_leads_only_to_this_site(pages, student, wanted, reached):
    assert sign_in(pages(), student.email, next=wanted).url == reached


@pytest.mark.parametrize(
    ("query", "text"),
    [
        ("error=token_expired", "That link has expired"),
        ("error=invalid_token", "That link is not right"),
        ("error=oauth_failed", "Google did not work"),
    ],
)
def test_the_sign_in_page_explains_a_redirect(pages, query, text):
    assert text in pages().get(f"/sign-in?{query}").text


def test_the_sign_in_page_does_not_repeat_an_unknown_error(pages):
    assert "Telephone" not in pages().get("/sign-in?error=Telephone").text


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"password": "password123"}, "password"),
        ({"password": "84629175038"}, "password"),
        ({"password": "k9-x"}, "password"),
        ({"password": "k9-x" * 33}, "password"),
        ({"password": ""}, "password"),
        ({"email": "amina"}, "email"),
        ({"name": " "}, "name"),
        ({"name": "A\x00"}, "name"),
    ],
)
def test_a_bad_sign_up_is_explained_and_makes_nothing(pages, change, field):
    page = pages().post("/sign-up", {**AMINA, **change})
    assert list(page.context["form"].errors) == [field]
    assert not User.objects.exists()


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/checkout/tides/", "/checkout/tides/"), ("https://elsewhere.example/", "/dashboard/")]
)
def test_a_newcomer_goes_on_to_the_page_that_made_them_sign_up(pages, mailbox, wanted, reached):
    browser = pages()
    browser.post("/sign-up", {**AMINA, "next": wanted})
    assert 'value="amina@example.org"' in browser.get(mailbox.link("amina@example.org"), follow=True).text
    sign_in(browser, "amina@example.org", "mistyped")
    assert sign_in(browser, "amina@example.org").url == reached


@pytest.mark.parametrize("verified", [True, False])
def test_signing_up_with_a_taken_address_tells_only_its_owner(pages, mailbox, verified):
    owner = make_user(email="amina@example.org", verified=verified)
    taken = pages().post("/sign-up", {**AMINA, "password": NEW_PASSWORD})
    free = pages().post("/sign-up", {**AMINA, "email": "free@example.org"})
    assert (taken.status_code, taken.url) == (free.status_code, free.url)
    owner.refresh_from_db()
    assert owner.check_password(PASSWORD)
    assert mailbox.link(owner.email).startswith("/account/reset?token=")


def test_a_new_link_goes_only_to_an_address_that_is_waiting(pages, mailbox, student):
    waiting = make_user(verified=False)
    replies = [
        pages().post("/account/resend/", {"email": to}) for to in (waiting.email, student.email, "n@example.org")
    ]
    assert {reply.url for reply in replies} == {"/account/check-mail/"}
    assert [mail.to for mail in mailbox.all()] == [[waiting.email]]


@pytest.mark.parametrize(
    ("path", "data", "allowed"),
    [
        ("/sign-in", {"login": "amina@example.org", "password": "wrong"}, 10),
        ("/sign-up", AMINA, 5),
        ("/account/forgot/", AMINA, 3),
        ("/account/resend/", AMINA, 3),
    ],
)
def test_pages_are_rate_limited(pages, rate_limits, path, data, allowed):
    *within, over = (pages().post(path, data) for _ in range(allowed + 1))
    assert all(reply.status_code in (200, 302) for reply in within)
    assert over.status_code == 429
    assert 1 <= int(over["Retry-After"]) <= 60


def test_pages_need_their_csrf_token(pages, student):
    assert sign_in(pages(enforce_csrf_checks=True), student.email).status_code == 403

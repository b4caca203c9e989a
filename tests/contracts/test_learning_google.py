import copy
from http.client import HTTPConnection
from threading import Thread
from urllib.parse import parse_qsl, urlsplit

import pytest
from allauth.socialaccount.models import SocialAccount

from accounts.credentials import passwords
from accounts.models import Reach, Status, User
from core.actors import SYSTEM
from institutions.members import memberships, people
from institutions.models import MemberRole
from lms.api.learning.google import Google
from lms.api.reference import openapi_schema
from tests.support.accounts import NEW_PASSWORD, is_signed_in, log_in, with_two_factor
from tests.support.factories import make_institution, make_user
from tests.support.google import CLIENT_ID, CLIENT_SECRET, StandInGoogle

ADDRESS = "amina@example.org"
HOME, FAILED = "http://testserver/", "http://testserver/sign-in?error=oauth_failed"


@pytest.fixture
def provider(settings, monkeypatch):
    providers = copy.deepcopy(settings.SOCIALACCOUNT_PROVIDERS)
    providers["google"]["APPS"] = [{"client_id": CLIENT_ID, "secret": CLIENT_SECRET}]
    settings.SOCIALACCOUNT_PROVIDERS = providers
    settings.GOOGLE_CLIENT_ID, settings.GOOGLE_CLIENT_SECRET = CLIENT_ID, CLIENT_SECRET
    with StandInGoogle() as server:
        for name in ("authorize_url", "access_token_url", "identity_url"):
            monkeypatch.setattr(Google, name, f"{server.url}/{name}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        server.claims = {
            "sub": "1001",
            "email": "Amina@Example.org",
            "email_verified": True,
            "hd": "example.org",
            "name": "Amina Noor",
            "given_name": "Amina",
        }
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def consent(client, query=""):
    """Start signing in, visit the provider, and give the callback address that it sends the browser to."""
    asked = urlsplit(client.get(f"/auth/google/login{query}").url)
    connection = HTTPConnection(asked.netloc)
    connection.request("GET", f"{asked.path}?{asked.query}")
    location = connection.getresponse().headers["Location"]
    connection.close()
    return location


def arrive(client, query=""):
    return client.get(consent(client, query))


def test_the_redirect_carries_state_and_a_challenge_and_ignores_the_host_header(api, provider):
    reply = api().get("/auth/google/login/", HTTP_HOST="localhost")
    asked = dict(parse_qsl(urlsplit(reply.url).query))
    assert asked["redirect_uri"] == "http://testserver/auth/google/callback"
    assert asked["state"] == reply.cookies["oauth_state"].value
    assert reply.cookies["oauth_code_verifier"].value not in reply.url
    for name in ("oauth_state", "oauth_code_verifier"):
        assert (reply.cookies[name]["max-age"], reply.cookies[name]["httponly"]) == (600, True)


def test_a_newcomer_gets_a_verified_account_on_pages_and_api(api, provider):
    client = api()
    reply = arrive(client)
    assert reply.url == HOME
    assert reply.cookies["oauth_state"]["max-age"] == reply.cookies["oauth_code_verifier"]["max-age"] == 0
    user = User.objects.get()
    assert (user.name, user.email, user.is_verified, user.has_usable_password()) == ("Amina Noor", ADDRESS, True, False)
    assert is_signed_in(client)
    assert client.post("/auth/refresh").status_code == 200
    assert client.get("/auth/me").json()["user"]["id"] == str(user.uuid)


def test_signing_out_of_the_pages_ends_the_tokens_and_no_other_device(api, provider):
    client = api()
    arrive(client)
    other = api(User.objects.get())
    client.upload("/sign-out", {})
    assert [client.get("/auth/me").status_code, client.post("/auth/refresh").status_code] == [401, 401]
    assert other.get("/auth/me").status_code == 200


@pytest.mark.parametrize(("wanted", "reached"), [("/account/", "/account/"), ("//other.example.org", HOME)])
def test_it_returns_to_the_page_that_was_asked_for(api, provider, wanted, reached):
    assert arrive(api(), f"?next={wanted}").url == reached


def test_a_verified_account_is_linked_and_keeps_its_password(api, provider):
    user = make_user(email=ADDRESS)
    assert arrive(api()).url == HOME
    assert SocialAccount.objects.get().user == user
    assert log_in(api(), user).status_code == 200

    provider.claims["email"] = "renamed@example.org"
    client = api()
    arrive(client)
    assert client.get("/auth/me").json()["user"]["email"] == ADDRESS


def test_the_owner_takes_an_unverified_account_from_whoever_made_it(api, provider):
    user = make_user(email=ADDRESS, verified=False, unverified_reach=Reach.EVERYTHING)
    SocialAccount.objects.create(user=user, provider="google", uid="stranger")
    stranger, owner = api(user), api()
    assert arrive(owner).url == HOME
    assert owner.get("/auth/me").json()["user"]["emailVerified"]
    assert stranger.get("/auth/me").status_code == 401
    assert log_in(api(), user).status_code == 401
    assert SocialAccount.objects.get().uid == "1001"


def test_an_earlier_google_link_does_not_survive_the_new_owners_reset(api, provider, mailbox, root):
    arrive(api())
    user = people.update_account(User.objects.get(email=ADDRESS), {"email": "owner@example.org"}, actor=root)
    passwords.send_reset_link(user.email)
    passwords.reset_by_link(mailbox.token(user.email), NEW_PASSWORD)
    client = api()
    arrive(client)
    assert client.get("/auth/me").json()["user"]["id"] != str(user.uuid)


def test_it_never_links_to_whoever_is_already_signed_in(api, provider, student):
    client = api()
    client.force_login(student)
    arrive(client)
    assert SocialAccount.objects.get().user.email == ADDRESS
    assert not student.sign_ins.live().exists()


def test_gmail_needs_no_workspace_domain(api, provider):
    provider.claims |= {"email": "lectern.stand-in@gmail.com", "hd": None}
    assert arrive(api()).url == HOME


@pytest.mark.parametrize(
    "claims",
    [
        {"email_verified": False},
        {"email_verified": "false"},
        {"hd": None},
        {"email": None},
        {"aud": "another-client"},
        {"iss": "https://other.example.org"},
        {"exp": 1},
    ],
    ids=str,
)
def test_an_identity_that_google_does_not_vouch_for_opens_nothing(api, provider, claims):
    make_user(email=ADDRESS)
    provider.claims |= claims
    client = api()
    reply = arrive(client)
    assert (reply.url, "access_token" in reply.cookies, is_signed_in(client)) == (FAILED, False, False)
    assert (User.objects.count(), SocialAccount.objects.count()) == (1, 0)


@pytest.mark.parametrize("fields", [{"status": Status.SUSPENDED}, {"awaiting_approval": True}], ids=str)
def test_an_account_that_may_not_sign_in_is_left_as_it_was(api, provider, fields):
    user = make_user(email=ADDRESS, verified=False, **fields)
    assert arrive(api()).url == FAILED
    user.refresh_from_db()
    assert (user.is_verified, user.has_usable_password(), SocialAccount.objects.count()) == (False, True, 0)


def test_the_owner_of_a_deleted_account_gets_a_new_one(api, provider):
    arrive(api())
    User.objects.update(deleted_at="2020-01-01T00:00Z")
    assert arrive(api()).url != FAILED
    assert (User.objects.count(), SocialAccount.objects.get().user) == (2, User.objects.existing().get(email=ADDRESS))


@pytest.mark.parametrize("cookie", ["oauth_state", "oauth_code_verifier", "sessionid"])
@pytest.mark.parametrize("value", ["", "altered"])
def test_the_callback_needs_the_browser_that_started(api, provider, cookie, value):
    client = api()
    callback = consent(client)
    client.cookies[cookie] = value
    assert client.get(callback).url == FAILED
    assert not User.objects.exists()


def test_a_callback_works_once_and_for_its_own_state(api, provider):
    client, other = api(), api()
    callback = consent(client)
    consent(other)
    assert [visitor.get(callback).url for visitor in (other, client, client)] == [FAILED, HOME, FAILED]


def test_a_refusal_or_an_outage_leads_back_to_sign_in(api, provider):
    assert api().get("/auth/google/callback?error=access_denied").url == FAILED
    provider.is_down = True
    assert arrive(api()).url == FAILED


def test_someone_at_an_institutions_domain_is_asked_to_join_until_they_have(api, provider):
    school = make_institution(domains=["example.org"], slug="north")
    assert arrive(api()).url == f"{HOME}?tab=institution&verify=north"
    memberships.add_member(school, User.objects.get(), MemberRole.GUEST, actor=SYSTEM)
    assert arrive(api()).url == f"{HOME}?tab=institution&verify=north"
    memberships.add_member(school, User.objects.get(), MemberRole.STUDENT, actor=SYSTEM)
    assert arrive(api()).url == HOME


def test_the_button_shows_when_google_is_set_up(pages, provider):
    assert all("/auth/google/login" in pages().get(path).text for path in ("/sign-in", "/sign-up"))


def test_without_credentials_it_is_hidden_and_refused(pages):
    assert "/auth/google/login" not in pages().get("/sign-in").text
    assert "not set up on this site" in pages().get("/auth/google/login", follow=True).text
    assert pages().get("/auth/google/callback?code=a&state=b").url == FAILED


def test_both_routes_are_in_the_reference():
    for step in ("login", "callback"):
        assert "302" in openapi_schema()["paths"][f"/auth/google/{step}"]["get"]["responses"]


def test_google_gives_no_session_or_token_before_the_second_factor(pages, provider):
    app, browser = with_two_factor(make_user(email=ADDRESS)), pages()
    assert arrive(browser, "?next=/catalog/").url == "/sign-in/code"
    assert browser.post("/sign-in/code", {"otp": "000000"}).status_code == 200
    assert not {"access_token", "refresh_token"} & set(browser.cookies)
    assert not is_signed_in(browser)
    assert browser.post("/sign-in/code", {"otp": app.code()}).url == "/catalog/"
    assert is_signed_in(browser)
    assert browser.get("/auth/me").json()["user"]["email"] == ADDRESS

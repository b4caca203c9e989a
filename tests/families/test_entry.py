from datetime import timedelta

import pytest

from accounts.models import Reach, Role, SignIn, Status, User
from institutions.models import Guardianship, MemberRole
from tests.support import PASSWORD
from tests.support.accounts import is_signed_in, sign_in, with_two_factor
from tests.support.factories import make_member, make_user
from tests.support.families import seat_ward

KARL = "karl@example.org"


@pytest.fixture
def link_for(pages, mailbox):
    def ask(address, query=""):
        pages().post(f"/family/sign-in{query}", {"email": address})
        return mailbox.link(address)

    return ask


def test_a_link_signs_in_once_and_proves_the_address(school, pages, link_for):
    link, browser = link_for("Karl@Example.org"), pages()
    page = browser.post(link, follow=True)
    assert (page.request["PATH_INFO"], "Lio Muster" in page.text) == ("/family/", True)
    assert User.objects.get(email=KARL).is_verified
    again = pages()
    assert "already been used" in again.post(link).text
    assert not is_signed_in(again)


def test_a_scanner_that_opens_the_link_uses_nothing_up(school, pages, link_for):
    link, scanner = link_for(KARL), pages(enforce_csrf_checks=True)
    assert [ask(link).status_code for ask in (scanner.head, scanner.get, scanner.post)] == [200, 200, 403]
    assert scanner.get(link)["Referrer-Policy"] == "strict-origin"
    assert not is_signed_in(scanner)
    assert not User.objects.get(email=KARL).is_verified
    assert pages().post(link).url == "/family/"


def test_a_link_expires(school, pages, link_for, time_machine):
    link = link_for(KARL)
    time_machine.shift(timedelta(minutes=31))
    assert "expired" in pages().post(link).text
    assert not SignIn.objects.exists()


def test_every_address_gets_the_same_answer_and_only_a_guardian_a_link(school, pages, mailbox):
    addresses = [KARL, "nobody@example.org", school.teacher.email]
    answers = [pages().post("/family/sign-in", {"email": address}, follow=True) for address in addresses]
    assert len({(answer.text, *answer.redirect_chain) for answer in answers}) == 1
    assert [each.to for each in mailbox.all() if "/family/enter" in each.body] == [[KARL]]


def test_asking_is_rate_limited(school, pages, rate_limits):
    assert [pages().post("/family/sign-in", {"email": KARL}).status_code for _ in range(4)] == [302, 302, 302, 429]


def test_other_tokens_do_not_sign_in(school, pages, mailbox):
    pages().post("/account/forgot/", {"email": KARL})
    for token in (mailbox.token(KARL), "", "é"):
        assert pages().post(f"/family/enter?token={token}").status_code == 400


def test_two_factor_is_still_asked_for(school, pages, link_for):
    app, browser = with_two_factor(school.noor), pages()
    assert browser.post(link_for(school.noor.email)).url == "/sign-in/code"
    assert not is_signed_in(browser)
    assert browser.post("/sign-in/code", {"otp": app.code()}).url == "/family/"
    assert is_signed_in(browser)


@pytest.mark.parametrize(
    "hold", [{"status": Status.SUSPENDED}, {"status": Status.INACTIVE}, {"awaiting_approval": True}]
)
def test_a_hold_refuses_the_link_and_changes_nothing(school, pages, link_for, hold):
    link = link_for(KARL)
    User.objects.filter(email=KARL).update(**hold)
    assert pages().post(link).status_code == 403
    assert not SignIn.objects.exists()
    assert not User.objects.get(email=KARL).is_verified


@pytest.mark.parametrize(
    ("hold", "page"),
    [({"must_change_password": True}, "/account/password/"), ({"role": Role.PLATFORM_ADMIN}, "/account/two-factor/")],
)
def test_a_hold_that_a_page_lifts_leads_to_that_page(school, pages, link_for, settings, hold, page):
    settings.REQUIRE_ADMIN_TWO_FACTOR = True
    User.objects.filter(pk=school.noor.pk).update(**hold)
    assert pages().post(link_for(school.noor.email), follow=True).request["PATH_INFO"] == page


def test_a_link_dies_with_the_guardianship(school, pages, link_for):
    link = link_for(KARL)
    Guardianship.objects.filter(ward=school.lio).update(guardian=school.noor)
    assert pages().post(link).status_code == 400


def test_whoever_took_the_address_first_sees_nothing_and_loses_the_account(school, pages, link_for):
    squatter = make_user(email="pia@example.org", verified=False, unverified_reach=Reach.EVERYTHING)
    ward, theirs = seat_ward(school.office, school.batch, "Pia Exemplo", squatter.email), pages(squatter)
    assert "Pia Exemplo" not in theirs.get("/family/").text
    assert theirs.get(f"/family/{ward.uuid}/").status_code == 404
    link = link_for(squatter.email)
    assert "will stop working" in pages().get(link).text
    pages().post(link)
    squatter.refresh_from_db()
    assert (is_signed_in(theirs), squatter.check_password(PASSWORD)) == (False, False)


@pytest.mark.parametrize("elsewhere", ["https://example.com/", "/staff/", "/family/../staff/"])
def test_the_link_leads_to_the_family_page_asked_for_and_nowhere_else(school, pages, link_for, elsewhere):
    wanted = f"/family/{school.lio.uuid}/fees/"
    query = pages().get(wanted).url.removeprefix("/family/sign-in")
    assert pages().post(link_for(KARL, query)).url == wanted
    assert pages().post(f"{link_for(KARL)}&next={elsewhere}").url == "/family/"


def test_a_password_takes_a_guardian_to_their_family_and_a_teacher_to_the_dashboard(school, pages):
    parent, teacher = make_user(), make_member(school.institution, MemberRole.TEACHER)
    for person, landing in ((parent, "/family/"), (teacher, "/dashboard/")):
        seat_ward(school.office, school.batch, f"Child of {person}", person.email)
        browser = pages()
        assert sign_in(browser, person.email).url == landing
        assert 'href="/family/"' in browser.get("/catalog/").text
    assert 'href="/family/"' not in pages(school.teacher).get("/catalog/").text

import re
from datetime import timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.utils import timezone

from accounts import administration
from accounts.credentials import codes
from accounts.models import OneTimeCode, Purpose, Role, SignIn, Status, User
from core.models import AuditEvent
from institutions.models import Guardianship, MemberRole, Membership
from notifications.models import Delivery, Notification
from payments.models import Payment
from privacy import erasure
from tests.support.accounts import App, is_signed_in, with_two_factor
from tests.support.factories import make_course, make_user
from tests.support.notifications import make_guardian
from tests.support.payments import decide, make_school
from tests.support.phones import (
    GUARDIANS,
    NUMBER,
    OTHER_NUMBER,
    OTHER_PHONE,
    PHONE,
    WARDS,
    edit,
    enrol,
    print_slips,
    slip_codes,
    texted_codes,
)
from tests.support.rosters import Office

ASK, CODE, SLIP = "/family/sign-in", "/family/sign-in/code", "/family/slip"


@pytest.fixture
def office(db, settings, tmp_path):
    settings.TEXT_FILE_PATH = tmp_path
    return Office(country="GB")


@pytest.fixture
def staff(pages, office):
    return pages(office.admin)


@pytest.fixture
def link(staff, office):
    return enrol(staff, office.institution)


def ask(browser, phone=PHONE, number=NUMBER):
    browser.post(ASK, {"email": phone})
    return texted_codes(number).get("North School")


def by_text(browser, phone=PHONE, number=NUMBER):
    browser.post(CODE, {"code": ask(browser, phone, number)})
    return browser


def children(browser):
    return re.findall(r'id="ward-\d+"><bdi>(\w+)', browser.get("/family/").text)


def wrong(code):
    return f"{(int(code) + 1) % 10**6:06d}"


@pytest.mark.parametrize("typed", [PHONE, NUMBER, "0044 7700-900123"])
def test_a_code_signs_in_once_and_shows_every_sibling(pages, staff, office, link, typed):
    enrol(staff, office.institution, "Tariq", guardian_phone=NUMBER)
    enrol(staff, office.institution, "Lio", guardian_phone=OTHER_PHONE)
    browser, again = pages(), pages()
    again.post(ASK, {"email": typed})
    texted_codes()
    code = ask(browser, typed)
    assert browser.post(CODE, {"code": code}).url == "/family/"
    assert children(browser) == ["Mina", "Tariq"]
    assert AuditEvent.objects.filter(action="LOGIN_SUCCESS", actor=link.guardian).count() == 1
    assert "already been used" in again.post(CODE, {"code": code}).text
    assert not Notification.objects.filter(is_in_inbox=True).exists()


def test_the_code_leads_to_the_page_that_was_wanted(pages, link):
    browser = pages()
    browser.post(f"{ASK}?next=/family/inbox/", {"email": PHONE})
    assert browser.post(CODE, {"code": texted_codes()["North School"]}).url == "/family/inbox/"


def test_every_number_gets_the_same_answers_and_only_a_guardian_with_no_email_a_text(pages, staff, office, link):
    enrol(staff, office.institution, "Lio", guardian_phone=OTHER_PHONE, guardian_email="karl@example.org")
    Delivery.objects.all().delete()
    answers = set()
    for phone in (PHONE, OTHER_PHONE, "07700 900789"):
        browser = pages()
        seen = browser.post(ASK, {"email": phone}, follow=True), browser.post(CODE, {"code": "1"})
        answers.add(tuple((each.status_code, re.sub(f'{phone}|value="\\w{{64}}"', "", each.text)) for each in seen))
    assert len(answers) == 1
    assert list(Delivery.objects.values_list("address", flat=True)) == [NUMBER]


def test_repeating_the_form_does_not_tell_a_known_number(pages, link, rate_limits):
    for phone in (PHONE, OTHER_PHONE):
        browser = pages()
        form = {"email": phone, "csrfmiddlewaretoken": str(browser.get(ASK).context["csrf_token"])}
        assert [browser.post(ASK, form).status_code for _ in range(5)] == [302] * 5
    assert OneTimeCode.objects.count() == 1


@pytest.mark.parametrize("typed", ["12", "hello", "a@", "\0"])
def test_what_is_neither_address_nor_number_is_refused_at_its_field(pages, link, typed):
    assert list(pages().post(ASK, {"email": typed}).context["form"].errors) == ["email"]


def test_a_code_expires_and_dies_after_five_wrong_tries(pages, link, time_machine):
    code = ask(browser := pages())
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    assert "expired" in browser.post(CODE, {"code": code}).text
    code = ask(browser)
    for guess in [wrong(code)] * 5 + [code]:
        assert "not right" in browser.post(CODE, {"code": guess}).text
    assert not is_signed_in(browser)


def test_ten_codes_a_day(pages, link):
    assert [bool(ask(pages())) for _ in range(11)] == [True] * 10 + [False]


def test_asking_and_guessing_are_rate_limited_however_the_number_is_written(pages, link, rate_limits):
    browser, spellings = pages(), [PHONE, NUMBER, "07700-900-123", "+44 7700 900123"]
    assert [browser.post(ASK, {"email": each}).status_code for each in spellings] == [302, 302, 302, 429]
    assert [browser.post(CODE, {"code": "1"}).status_code for _ in range(11)] == [400] * 10 + [429]
    assert [browser.post(SLIP, {"code": guess}).status_code for guess in range(11)] == [200] * 10 + [429]


def test_each_school_has_its_own_account_and_code(pages, link):
    south = Office("South School", country="GB")
    assert enrol(pages(south.admin), south.institution, "Lio").guardian != link.guardian
    for school, child in (("North School", "Mina"), ("South School", "Lio")):
        (browser := pages()).post(ASK, {"email": PHONE})
        browser.post(CODE, {"code": texted_codes()[school]})
        assert children(browser) == [child]


def change(user, **fields):
    User.objects.filter(pk=user.pk).update(**fields)


def guard_elsewhere(link):
    institution = Office("South School").institution
    Guardianship.objects.create(institution=institution, guardian=link.guardian, ward=make_user(), number=NUMBER)


MORE_THAN_A_PHONE = {
    "email": lambda link: change(link.guardian, email="noor@example.org"),
    "password": lambda link: change(link.guardian, password=make_user().password),
    "username": lambda link: change(link.guardian, username="noor"),
    "staff": lambda link: change(link.guardian, role=Role.PLATFORM_ADMIN),
    "teacher": lambda link: change(link.guardian, role=Role.TEACHER),
    "author": lambda link: make_course(instructor=link.guardian, lessons=0),
    "member": lambda link: Membership.objects.create(
        institution=link.institution, user=link.guardian, role=MemberRole.TEACHER
    ),
    "another school's child": guard_elsewhere,
    "suspended": lambda link: change(link.guardian, status=Status.SUSPENDED),
}


@pytest.mark.parametrize("name", MORE_THAN_A_PHONE)
def test_neither_code_nor_slip_opens_any_other_account(pages, staff, link, name):
    code, (slip,) = ask(browser := pages()), slip_codes(print_slips(staff, link))
    MORE_THAN_A_PHONE[name](link)
    browser.post(CODE, {"code": code})
    browser.post(SLIP, {"code": slip})
    assert not SignIn.objects.filter(user=link.guardian).exists()
    assert (ask(pages()), slip_codes(print_slips(staff, link))) == (None, [])


def test_giving_the_account_an_address_signs_it_out(pages, link, root):
    assert is_signed_in(browser := by_text(pages()))
    administration.set_email(link.guardian, "noor@example.org", actor=root)
    assert not is_signed_in(browser)


def test_two_factor_still_asks(pages, staff, link):
    app = with_two_factor(link.guardian)
    (by_slip := pages()).post(SLIP, {"code": slip_codes(print_slips(staff, link))[0]})
    for browser, otp in ((by_text(pages()), app.code()), (by_slip, app.recovery_codes[0])):
        assert not is_signed_in(browser)
        assert browser.post("/sign-in/code", {"otp": otp}).url == "/family/"
        assert children(browser) == ["Mina"]


def test_a_slip_works_once_and_opening_its_address_uses_nothing_up(pages, staff, office, link):
    page = print_slips(staff, link, enrol(staff, office.institution, "Tariq"))
    (code,) = slip_codes(page)
    assert "Mina Example, Tariq Example" in page.text
    assert code.replace("-", "") not in str([*OneTimeCode.objects.values(), *AuditEvent.objects.values()])
    assert AuditEvent.objects.get(action="GUARDIAN_SLIP_ISSUED").actor == office.admin
    browser = pages()
    opened = browser.get(SLIP, {"code": code})
    assert (code in opened.text, opened["Referrer-Policy"], is_signed_in(browser)) == (True, "strict-origin", False)
    browser.post(SLIP, {"code": code.lower().replace("-", " ")})
    assert children(browser) == ["Mina", "Tariq"]
    assert "already been used" in pages().post(SLIP, {"code": code}).text


def test_a_slip_is_replaced_by_the_next_and_expires(pages, staff, link, time_machine):
    first, second = (slip_codes(print_slips(staff, link))[0] for _ in range(2))
    assert "expired" in pages().post(SLIP, {"code": first}).text
    assert pages().post("/family/enter?token=" + second.replace("-", "")).status_code == 400
    time_machine.move_to(timezone.now() + timedelta(days=14, minutes=1))
    assert "expired" in pages().post(SLIP, {"code": second}).text


def test_slips_are_only_for_ones_own_guardians_with_no_email(pages, staff, office, link):
    karl = enrol(staff, office.institution, "Lio", guardian_first_name="Karl", guardian_email="karl@example.org")
    page = print_slips(staff, link, karl)
    assert (len(slip_codes(page)), "Karl Example: They have an email address" in page.text) == (1, True)
    assert slip_codes(print_slips(pages(Office("South School").admin), link)) == []
    assert OneTimeCode.objects.count() == 1
    assert codes.issue_text_code(karl.guardian) is codes.issue_code(link.guardian, Purpose.RESET) is None


def test_a_buyers_account_opens_by_text_but_not_by_slip(pages, staff, link):
    (code,) = slip_codes(print_slips(staff, link))
    change(link.guardian, has_purchased=True)
    assert "not right" in pages().post(SLIP, {"code": code}).text
    assert "bought a course" in print_slips(staff, link).text
    assert is_signed_in(by_text(pages()))


def test_correcting_a_number_moves_the_child_and_ends_the_earlier_access(pages, staff, office, link):
    enrol(staff, office.institution, "Tariq")
    earlier, (slip,) = by_text(pages()), slip_codes(print_slips(staff, link))
    told = Notification.objects.create(recipient=link.guardian, about=link.ward, kind="direct", key="1")
    assert edit(staff, link, phone=NUMBER, first_name="Nur").status_code == 302
    assert children(earlier) == ["Mina", "Tariq"]
    assert "still signs in for Tariq" in staff.get(edit(staff, link, phone=OTHER_PHONE).url).text
    earlier.post(SLIP, {"code": slip})
    assert not is_signed_in(earlier)
    assert not Notification.objects.filter(pk=told.pk).exists()
    assert children(by_text(pages())) == ["Tariq"]
    assert children(by_text(pages(), OTHER_PHONE, OTHER_NUMBER)) == ["Mina"]


def test_adding_an_email_ends_sign_in_by_phone_and_clearing_it_starts_it(pages, staff, link, mailbox):
    earlier, by_mail = by_text(pages()), pages()
    edit(staff, link, email="noor@example.org")
    assert (is_signed_in(earlier), ask(pages())) == (False, None)
    by_mail.post(ASK, {"email": "noor@example.org"})
    by_mail.post(mailbox.link("noor@example.org"))
    assert children(by_mail) == ["Mina"]
    edit(staff, link, email="")
    assert (children(by_mail), children(by_text(pages()))) == ([], ["Mina"])


def test_a_second_guardian_comes_and_goes(pages, staff, link):
    enrollment = link.enrollments.get()
    add = f"{GUARDIANS}add/?enrollment={enrollment.pk}"
    assert add in staff.get(f"{WARDS}{enrollment.pk}/change/").text
    form = {"first_name": "Omar", "relation": "father", "phone": OTHER_PHONE}
    assert pages(Office("South School").admin).post(add, form).status_code == 403
    assert "already has a guardian" in staff.post(add, form | {"phone": NUMBER}).text
    assert staff.post(add, form).status_code == 302
    assert children(omar := by_text(pages(), OTHER_PHONE, OTHER_NUMBER)) == ["Mina"]
    staff.post(f"{GUARDIANS}{Guardianship.objects.get(first_name='Omar').pk}/delete/", {"post": "yes"})
    assert (is_signed_in(omar), ask(pages(), OTHER_PHONE, OTHER_NUMBER)) == (False, None)


def test_a_guardian_with_no_email_pays_a_fee(pages, office):
    school = make_school()
    guardian = make_guardian(school.student, school.institution, email=None, number=NUMBER)
    (browser := pages()).post(ASK, {"email": NUMBER})
    browser.post(CODE, {"code": texted_codes()[school.institution.name]})
    form = {"total": school.due.amount, "payer_name": "Gita Guardian", "reference": "TRX-1"}
    browser.post(school.due.get_absolute_url(), form)
    decide(pages(school.admin), "approve", payment := Payment.objects.get(payer=guardian))
    assert browser.get(f"{payment.get_absolute_url()}receipt.pdf").status_code == 200


def test_the_site_works_with_no_email_and_no_password(pages, link, root):
    browser = by_text(pages())
    tabs = [f"/family/{link.ward.uuid}/{tab}" for tab in ("", "attendance/", "progress/", "announcements/", "fees/")]
    account = [f"/account/{page}" for page in ("", "password/", "devices/", "data/", "payments/", "two-factor/")]
    for address in ["/family/", *tabs, *account]:
        page = browser.get(address)
        assert (address, page.status_code, re.findall(r"\bNone\b", page.text)) == (address, 200, [])
    browser.post("/account/two-factor/", {"otp": App(page.context["key"].replace(" ", "")).code(0)})
    assert User.objects.get(pk=link.guardian_id).has_two_factor
    download = browser.post("/account/data/", {"action": "download"})
    with ZipFile(BytesIO(download.getvalue())) as held:
        assert any(NUMBER.encode() in held.read(name) for name in held.namelist())
    browser.post("/account/data/", {"action": "erase"})
    erasure.erase(link.guardian.erasure_requests.get(), actor=root)
    assert (is_signed_in(browser), ask(pages())) == (False, None)
    assert "900123" not in str([*Guardianship.objects.values(), *AuditEvent.objects.values()])

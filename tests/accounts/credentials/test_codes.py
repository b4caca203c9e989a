from datetime import timedelta

import pytest
from django.utils import timezone

from accounts import administration
from accounts.credentials import codes, passwords, verification
from accounts.errors import BadCode, CodeExpired, CodeUsed
from accounts.models import OneTimeCode, Purpose, SignIn
from accounts.tasks import prune_sign_ins
from tests.support.accounts import NEW_PASSWORD
from tests.support.factories import PASSWORD, make_user


@pytest.fixture
def user(db):
    return make_user(verified=False)


def guess_wrongly(user, code, times):
    for _ in range(times):
        with pytest.raises(BadCode):
            verification.verify_by_code(user, f"{(int(code) + 1) % 10**6:06d}")


def test_a_code_survives_four_wrong_tries_works_once_and_keeps_the_password(user):
    code = codes.issue_code(user, Purpose.VERIFY)
    guess_wrongly(user, code, 4)
    assert verification.verify_by_code(user, code).is_verified
    assert user.check_password(PASSWORD)
    with pytest.raises(CodeUsed):
        verification.verify_by_code(user, code)


def test_a_code_dies_after_five_wrong_tries(user):
    code = codes.issue_code(user, Purpose.VERIFY)
    guess_wrongly(user, code, 5)
    with pytest.raises(BadCode):
        verification.verify_by_code(user, code)


def test_a_code_expires(user, time_machine):
    code = codes.issue_code(user, Purpose.VERIFY)
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    with pytest.raises(CodeExpired):
        verification.verify_by_code(user, code)


def test_a_code_serves_one_purpose_and_one_person_and_is_no_link(user):
    code = codes.issue_code(user, Purpose.VERIFY)
    assert OneTimeCode.objects.get().digest != code
    for attempt in (
        lambda: passwords.reset_by_code(user.email, code, NEW_PASSWORD),
        lambda: verification.verify_by_code(make_user(verified=False), code),
        lambda: verification.verify_by_link(code),
    ):
        with pytest.raises(BadCode):
            attempt()


def test_an_account_gets_ten_codes_a_day(user, mailbox, time_machine):
    for _ in range(6):
        verification.send_code(user)
        passwords.send_reset_code(user.email)
    assert len(mailbox.all()) == 10
    time_machine.move_to(timezone.now() + timedelta(hours=25))
    verification.send_code(user)
    assert len(mailbox.all()) == 11


def test_a_link_proves_nothing_about_a_later_address(user, root):
    token = codes.issue_link(user, Purpose.VERIFY, timedelta(hours=1))
    administration.set_email(user, "later@example.org", actor=root)
    with pytest.raises(BadCode):
        verification.verify_by_link(token)


def test_a_platform_admin_resets_by_link_only(root, mailbox):
    passwords.send_reset_code(root.email)
    assert mailbox.link(root.email).startswith("/account/reset")
    with pytest.raises(BadCode):
        passwords.reset_by_code(root.email, codes.issue_code(root, Purpose.RESET), NEW_PASSWORD)


def test_pruning_removes_only_what_expired_long_ago(api, student, time_machine):
    api(student)
    codes.issue_code(student, Purpose.RESET)
    time_machine.move_to(timezone.now() + timedelta(days=15))
    current = api(student)
    prune_sign_ins()
    assert (SignIn.objects.count(), OneTimeCode.objects.count()) == (1, 0)
    assert current.get("/auth/me").status_code == 200

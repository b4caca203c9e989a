from functools import partial

from accounts.credentials import codes, passwords, verification
from accounts.models import OneTimeCode, Purpose, Role, User
from core.errors import DomainError
from institutions.members import people
from tests.support.accounts import NEW_PASSWORD, log_in, with_two_factor
from tests.support.api import ApiClient
from tests.support.factories import PASSWORD, make_user


def succeeds(operation, *args, **kwargs):
    try:
        operation(*args, **kwargs)
    except DomainError:
        return False
    return True


def statuses(replies):
    return sorted(reply.status_code for reply in replies)


def test_one_refresh_token_has_one_successor(at_once):
    token = log_in(ApiClient(), make_user()).cookies["refresh_token"].value
    clients = [ApiClient(HTTP_COOKIE=f"refresh_token={token}") for _ in range(8)]
    assert statuses(at_once(partial(client.post, "/auth/refresh") for client in clients)) == [200] + [401] * 7


def test_parallel_sign_ups_make_one_account(at_once, mailbox):
    bodies = [{"name": "Amina", "email": to, "password": PASSWORD} for to in ["a@example.org", "A@Example.org"] * 4]
    assert statuses(at_once(partial(ApiClient().post, "/auth/register", body) for body in bodies)) == [201] + [409] * 7
    assert (User.objects.count(), len(mailbox.all())) == (1, 1)


def test_a_reset_link_works_for_one_of_several(at_once):
    token = passwords.reset_link(make_user()).partition("token=")[2]
    resets = [partial(succeeds, passwords.reset_by_link, token, f"{NEW_PASSWORD}{number}") for number in range(6)]
    assert sum(at_once(resets)) == 1


def test_parallel_guesses_get_five_tries(at_once):
    user = make_user(verified=False)
    codes.issue_code(user, Purpose.VERIFY)
    assert not any(at_once([partial(succeeds, verification.verify_by_code, user, "wrong")] * 10))
    assert OneTimeCode.objects.get().wrong_tries == 5


def test_parallel_requests_get_ten_codes(at_once):
    user = make_user()
    issued = at_once(partial(codes.issue_code, User.objects.get(pk=user.pk), Purpose.RESET) for _ in range(12))
    assert len(list(filter(None, issued))) == 10


def test_two_platform_admins_cannot_demote_each_other(at_once):
    pair = [make_user(role=Role.PLATFORM_ADMIN) for _ in range(2)]
    demotions = [
        partial(succeeds, people.change_role, User.objects.get(pk=user.pk), Role.STUDENT, actor=actor)
        for user, actor in (pair, pair[::-1])
    ]
    assert sum(at_once(demotions)) == 1
    assert User.objects.filter(role=Role.PLATFORM_ADMIN).count() == 1


def test_one_two_factor_code_opens_one_sign_in(at_once):
    for pick in (lambda app: app.code(), lambda app: app.recovery_codes[0]):
        user = make_user()
        body = {"email": user.email, "password": PASSWORD, "otp": pick(with_two_factor(user))}
        assert statuses(at_once(partial(ApiClient().post, "/auth/login", body) for _ in range(5))) == [200] + [401] * 4


def test_parallel_wrong_two_factor_codes_get_five_tries_in_all(at_once):
    with_two_factor(user := make_user())
    body = {"email": user.email, "password": PASSWORD, "otp": "12345"}
    assert statuses(at_once(partial(ApiClient().post, "/auth/login", body) for _ in range(9))) == [401] * 5 + [429] * 4

"""The last five passwords are refused at every route that takes a new one. The pages are tested with accounts."""

import pytest

from accounts.credentials import passwords
from tests.support.factories import PASSWORD

CURRENT = "the-current-one-1"


def campus_change(api, user, mailbox, new):
    body = {"currentPassword": CURRENT, "newPassword": new, "confirmPassword": new}
    return api(user).put("/api/users/change-password", body)


def mobile_change(api, user, mailbox, new):
    body = {"current_password": CURRENT, "password": new, "password_confirmation": new}
    return api(user).put("/api/v1/profile/password", body)


def campus_reset(api, user, mailbox, new):
    passwords.send_reset_code(user.email)
    body = {"email": user.email, "code": mailbox.code(user.email), "newPassword": new, "confirmPassword": new}
    return api().post("/api/auth/reset-password", body)


def learning_reset(api, user, mailbox, new):
    passwords.send_reset_link(user.email)
    return api().post("/auth/reset-password", {"token": mailbox.token(user.email), "password": new})


def ward_reset(api, user, mailbox, new):
    passwords.send_reset_link(user.email)
    return api().post("/api/auth/reset-password", {"token": mailbox.token(user.email), "newPassword": new})


@pytest.mark.parametrize("change", [campus_change, mobile_change, campus_reset, learning_reset, ward_reset])
def test_the_fifth_password_back_is_refused_and_the_sixth_is_not(api, student, mailbox, change):
    fifth = "five-back-one-1"
    for password in (fifth, "four-back-one-1", "three-back-one-1", "two-back-one-1", CURRENT):
        passwords.set_password(student, password, actor=student)

    refused = change(api, student, mailbox, fifth)
    assert refused.status_code == (422 if change is mobile_change else 400)
    assert "recent" in refused.text
    assert change(api, student, mailbox, PASSWORD).status_code == 200

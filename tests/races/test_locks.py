from functools import partial
from threading import Barrier, Event

import pytest
from django.db import OperationalError, transaction
from django.test import Client

from core.locks import lock, lock_all
from tests.support.api import ApiClient
from tests.support.factories import make_user


def test_a_request_gives_up_on_a_lock_that_is_held_too_long(at_once, settings):
    settings.DATABASE_LOCK_SECONDS = 0.2
    user, held, answered = make_user("Before"), Event(), Event()
    client, browser = ApiClient(user), Client()
    browser.force_login(user)

    def hold():
        with transaction.atomic():
            lock(user)
            held.set()
            answered.wait(30)

    def rename():
        held.wait(30)
        try:
            return client.patch("/api/auth/profile", {"name": "After"}), browser.post("/account/", {"name": "After"})
        finally:
            answered.set()

    reply, page = at_once([hold, rename])[1]
    assert reply.status_code == 503
    assert "Nothing was saved" in reply.json()["message"]
    assert "Nothing was saved" in page.text
    user.refresh_from_db()
    assert user.name == "Before"


def test_rows_named_in_opposite_orders_do_not_deadlock(at_once):
    users = [make_user(), make_user()]

    def take(rows):
        for _round in range(30):
            with transaction.atomic():
                lock_all(rows)
        return True

    assert at_once([partial(take, users), partial(take, users[::-1])]) == [True, True]


def test_taken_one_by_one_they_do(at_once):
    users, both_hold_one = [make_user(), make_user()], Barrier(2)

    @transaction.atomic
    def take(first, second):
        lock(first)
        both_hold_one.wait(30)
        lock(second)

    with pytest.raises(OperationalError, match="deadlock"):
        at_once([partial(take, *users), partial(take, *users[::-1])])

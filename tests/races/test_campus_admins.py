from functools import partial
from threading import Barrier

from institutions.members import admins
from tests.support.api import ApiClient
from tests.support.campus import register
from tests.support.factories import make_institution
from tests.support.mailbox import Mailbox

ADDRESSES = [f"dean{number}@cedar.example.org" for number in range(12)]


def cedar():
    return make_institution(code="CED", domains=["cedar.example.org"], awaits_first_admin=True)


def register_all(at_once, addresses):
    replies = at_once(partial(register, ApiClient(), "CED", address) for address in addresses)
    return sorted(reply.status_code for reply in replies)


def test_the_limit_of_admins_holds(at_once):
    cedar()
    assert register_all(at_once, ADDRESSES) == [201] * 10 + [400] * 2


def test_without_the_lock_the_limit_is_passed(at_once, monkeypatch):
    cedar()
    everyone_has_counted, claim = Barrier(len(ADDRESSES)), admins._claim_place
    monkeypatch.setattr(admins, "lock", lambda row: row)
    monkeypatch.setattr(admins, "_claim_place", lambda row: (claim(row), everyone_has_counted.wait(30)))
    assert register_all(at_once, ADDRESSES) == [201] * 12


def test_only_one_is_the_first_admin(at_once):
    institution = cedar()
    register_all(at_once, ADDRESSES[:6])
    bodies = [{"email": address, "code": Mailbox().code(address)} for address in ADDRESSES[:6]]

    at_once(partial(ApiClient().post, "/api/auth/verify-otp", body) for body in bodies)

    assert (institution.memberships.admins().count(), institution.memberships.admin_requests().count()) == (1, 5)

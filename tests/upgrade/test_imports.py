"""A program written against release 1.0 still imports what it did, and calls it as it did."""

import inspect
import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pytest

from lms.renamed import RENAMED
from tests.support.factories import make_batch, make_institution, make_user
from tests.support.site import PROJECT
from tests.upgrade.checkouts import RELEASE_1_0
from tests.upgrade.imports import parts_of

#: Neither models, errors nor operations, and in no page of the manual. Each has changed in these parts, or is gone.
INTERNAL = {
    "accounts.middleware:SignInMiddleware": [".look_up"],
    "accounts.sign_ins:LOOK_UP": None,
    "accounts.sign_ins:resume": ["2:look_up"],
    "accounts.sign_ins:with_user": None,
    "core.fragments:fragment": None,
    "courses.progress:lesson_to_resume": ["1:marks!", "1:states!"],
    "courses.progress:summarise": ["1:marks!", "1:states!"],
    "institutions.imports.plans:read_words": None,
    "institutions.imports.ward_rows:birth_date_reader": None,
    "institutions.imports.ward_rows:read_entry": ["1:read_birth_date!", "1:dates!"],
    "lms.navigation:account_links": ["1:ties!", "1:roles!"],
    "lms.navigation:main_links": ["1:ties!", "1:roles!"],
    "lms.ties:SignInWithTiesMiddleware": [".look_up"],
}


def faults_of(name, recorded):
    allowed = INTERNAL.get(name, [])
    module, _colon, attribute = name.partition(":")
    try:
        value = getattr(import_module(module), attribute)
    except (ImportError, AttributeError):
        return [] if allowed is None else [f"{name} is gone"]
    today = parts_of(value)
    lost = [part for part in recorded if part not in today and part.removesuffix("!") not in today]
    demanded = [part for part in today if part.endswith("!") and part not in recorded]
    return [f"{name}: {part}" for part in lost + demanded if part not in (allowed or [])]


def test_every_name_imports_from_its_old_path_with_its_arguments():
    recorded = RELEASE_1_0.surface("imports.txt")
    assert "0:payment!" in recorded["payments.review:approve_payment"]
    assert INTERNAL.keys() <= recorded.keys()
    assert [fault for name, parts in recorded.items() for fault in faults_of(name, parts)] == []


def test_an_old_name_is_the_new_one():
    for old, new in RENAMED.items():
        if inspect.ismodule(target := resolve_name(new)):
            names = [
                name for name, value in vars(target).items() if inspect.isfunction(value) or inspect.isclass(value)
            ]
            assert all(getattr(import_module(old), name) is getattr(target, name) for name in names), old
            assert not hasattr(import_module(old), "no_such_name")
        else:
            assert resolve_name(old) is target, old


def test_every_form_of_import_works_in_a_new_process():
    program = """
import django
django.setup()
import courses.bunny.client, lms.family.records
from courses import certificates, finding
from courses.marks import *
from lms.models import *
from lms.privacy import holdings
from scheduling.models import *
import courses.video.bunny.client as client
assert courses.bunny.client.require_settings is client.require_settings
print(certificates.revoke.__name__, finding.find_course.__name__, marks_in.__name__, Thresholds._meta.label)
print(lms.family.records.marks.__name__, holdings.Holding.__name__, Mark.__name__, ReadMark.__name__)
try:
    import lms.family.nothing
except ModuleNotFoundError as error:
    print(error.name)
"""
    environment = {"DJANGO_SETTINGS_MODULE": "tests.settings"}
    output = subprocess.check_output([sys.executable, "-c", program], cwd=PROJECT, env=environment, text=True)
    assert output.splitlines() == [
        "revoke find_course lesson_states attention.Thresholds",
        "attendance PersonalData AttendanceStatus AnnouncementRead",
        "lms.family.nothing",
    ]


@pytest.mark.django_db
def test_operations_that_took_no_actor_still_do():
    def call(name, /, *arguments, **options):
        return resolve_name(name)(*arguments, actor=None, **options)

    user, school = make_user(verified=False), make_institution()
    membership = call("institutions.memberships:add_member", school, user, "student")
    seat = call("institutions.seats:take_seat", make_batch(school), user)
    call("institutions.memberships:update_member", membership, {"department": "Art"})
    call("institutions.memberships:remove_member", membership)
    call("accounts.verification:mark_verified", user)
    call("accounts.standing:set_status", user, "inactive")
    call("accounts.sign_ins:sign_out_everywhere", user)
    other = call("institutions.lifecycle:create_institution", {"name": "Other"})
    account = call("accounts.registration:create_account", name="New", email="new@example.org", password=None)
    event = call("core.audit:record", "A_PROGRAMS_OWN", "Something happened", target=account)
    seat.refresh_from_db()
    assert (membership.department, seat.ended_on) == ("Art", school.today())
    assert (user.is_verified, user.status) == (True, "inactive")
    assert (other.slug, event.action, event.actor) == ("other", "A_PROGRAMS_OWN", None)

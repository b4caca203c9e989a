"""Every row of the table, as each role."""

import os

import pytest
from django.apps import apps
from django.contrib import admin

from tests.rights.asking import ask, route_of
from tests.rights.table import GROUPS, OUTSIDERS, ROLES, SECTIONS, make_row
from tests.rights.world import SCHOOL_MARKER, STUDENT_MARKER

pytestmark = pytest.mark.postgresql_pass

#: The text that each role must never be shown.
SECRETS = dict.fromkeys(OUTSIDERS, SCHOOL_MARKER) | dict.fromkeys(["guest", "classmate", "colleague"], STUDENT_MARKER)
CLERKS = GROUPS["clerks"]
THEIRS = {role for role in ROLES if role.startswith("their-")}


def roles_for(world, row, turn):
    """All who must be refused. Roles that the same code lets in, or that admin's one gate turns away, take turns."""

    def one_of(roles):
        return {sorted(roles)[turn % len(roles)]} if roles else set()

    let_in = row.through | row.stopped
    if os.environ.get("ASK_EVERY_ROLE") or row.path == "/staff/":
        return ROLES
    if row.path.startswith("/staff/"):
        # A list is asked for by every clerk. Elsewhere, one who is let in and one who is not take turns.
        clerks = CLERKS if is_list(row) else one_of(CLERKS & let_in) | one_of(CLERKS - let_in)
        return admins_for(row, let_in) | clerks | one_of(ROLES - GROUPS["admins"] - CLERKS)
    if let_in >= GROUPS["users"]:
        reads_own = row.method == "GET" and "visitor" not in let_in
        return {"visitor"} | one_of(GROUPS["users"]) | (THEIRS if reads_own else set())
    alike = {role for role in ("teacher", "admin") if "$" not in row.path and f"their-{role}" in let_in}
    if route_of(world.fill(row.path))[1]:
        # No duty opens a contract's route.
        alike |= CLERKS - one_of(CLERKS)
    return ROLES - alike


def is_list(row):
    return row.path.count("/") == 4 and not row.action


def admins_for(row, let_in):
    """An admin page takes as long as ten other requests, so try only the admins just inside and outside the rule."""
    if "their-admin" in let_in:
        return {"their-admin", "root"} if row.path.count("/") == 4 else {"their-admin"}
    if "admin" in let_in:
        # An admin has every duty, so a clerk who gets through answers for them too.
        return {"their-admin"} | (set() if CLERKS & row.through else {"admin"}) | (row.stopped and {"root"})
    return {"admin", "root"} | ({"their-admin"} if "their_" in str(row.body) else set())


def faults_in(row, role, reply):
    if reply.verdict != row.expected(role):
        yield f"is {reply.verdict}, not {row.expected(role)}: {reply}"
    if reply.verdict != "through" and reply.writes:
        yield f"is {reply.verdict}, yet wrote: {reply.writes[0][:80]}"
    if role in SECRETS and "+public" not in row.flags and (seen := reply.around(SECRETS[role])):
        yield f"is shown {seen!r}"


@pytest.mark.parametrize("section", SECTIONS)
def test_who_gets_through_and_what_they_see(world, bunny, section):
    faults = [
        f"{row}: {role} {fault}"
        for turn, row in enumerate(SECTIONS[section])
        for role in sorted(roles_for(world, row, turn))
        for fault in faults_in(row, role, ask(world, row, role))
    ]
    assert not faults, "\n".join(faults)


def test_no_autocomplete_offers_another_institutions_rows(world):
    """Django answers for any relation of any model, whether or not a form has it."""
    address = "/staff/autocomplete/?app_label={0.app_label}&model_name={0.model_name}&field_name={1.name}"
    rows = [
        make_row("GET", address.format(model._meta, field), "admins")
        for model in apps.get_models()
        for field in (*model._meta.fields, *model._meta.many_to_many)
        if field.is_relation and admin.site.is_registered(field.related_model)
    ]
    replies = {row.path: ask(world, row, "their-admin") for row in rows}
    assert {reply.verdict for reply in replies.values()} == {"through", "refused"}
    assert [path for path, reply in replies.items() if reply.around(SCHOOL_MARKER)] == []


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("GET", "/api/admin/users", {}),
        ("GET", "/teach/grades/$graded_slug/export.xlsx", {}),
        ("GET", "/staff/autocomplete/?app_label=institutions&model_name=seat&field_name=student", {}),
        ("POST", "/staff/institutions/seat/export/", {"format": 0, "resource": 0}),
    ],
)
def test_the_markers_are_found_where_they_may_be_shown(world, method, path, body):
    reply = ask(world, make_row(method, path, "admins", body), "admin")
    assert reply.around(SCHOOL_MARKER)
    assert reply.around(STUDENT_MARKER)

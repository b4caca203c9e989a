"""What each duty is shown on the pages that it may open. The table says which those are."""

from datetime import timedelta

import pytest

from core.models import Export
from institutions.members import memberships
from institutions.models import MemberRole
from notifications.models import Notification
from payments import review
from payments.models import Payment
from scheduling import changes
from scheduling.models import ChangeRequest
from tests.rights.asking import ask
from tests.rights.table import ROWS, make_row
from tests.rights.world import DUTIES, SCHOOL_MARKER

#: Words that the world has only in its money, in its marks and attendance, and in its rights.
MONEY = [f"{SCHOOL_MARKER} {word}" for word in ("tuition", "books", "trip", "0011")]
STUDIES = ["absent"]
RIGHTS = ["suspended-admin", "applicant@", 'href="/staff/core/auditevent/']
UNSEEN = {"receptionist": MONEY + RIGHTS, "accountant": STUDIES + RIGHTS, "coordinator": MONEY + RIGHTS}


def get(world, path, role):
    return ask(world, make_row("GET", path, role), role)


@pytest.mark.parametrize("role", UNSEEN)
def test_no_page_or_export_of_one_duty_shows_anothers(world, role):
    rows = [row for row in ROWS if role in row.through and not {"visitor", "stranger"} & row.through]
    rows = [row for row in rows if row.method == "GET" or row.path.endswith("/export/")]
    replies = {str(row): ask(world, row, role) for row in rows if not row.path.endswith(("/history/", "/delete/"))}
    assert len(replies) > 20
    assert {row: seen for row, reply in replies.items() for word in UNSEEN[role] if (seen := reply.around(word))} == {}


def test_those_words_are_shown_to_an_admin(world):
    pages = ["payments/batchfee", "payments/bankaccount", "scheduling/attendance", "institutions/staffmembership"]
    pages.append("core/auditevent")
    text = " ".join(get(world, f"/staff/{page}/", "admin").text.lower() for page in pages)
    assert [word for word in (*MONEY, *STUDIES, *RIGHTS) if word not in text] == []


def test_needs_attention_has_overdue_fees_only_for_those_who_handle_money(world):
    school = world.ours.institution
    school.dues.update(due_on=school.today() - timedelta(days=200))
    shown = {role: get(world, "/staff/attention/attention/", role).text for role in ("admin", "coordinator")}
    assert all("sorrel" in text for text in shown.values())
    assert [role for role, text in shown.items() if "Owes " in text] == ["admin"]


def test_sent_lists_what_belongs_to_each_duty(world):
    ours = Notification.objects.filter(institution=world.ours.institution)
    samples = {kind: ours.filter(kind=kind).first() for kind in ("payment", "announcement", "holiday asked", "message")}
    opened = {
        role: {kind for kind, row in samples.items() if get(world, f"/sent/{row.pk}/", role).status == 200}
        for role in ("admin", *DUTIES)
    }
    assert opened == {
        "admin": set(samples),
        "receptionist": {"announcement"},
        "accountant": {"payment"},
        "coordinator": {"announcement", "holiday asked"},
    }


def test_reception_lists_only_the_threads_with_the_office(world):
    for path in ("/messages/", "/staff/messaging/thread/?q=matter"):
        text = get(world, path, "receptionist").text
        assert [name for name in ("own", "guardians", "office") if world.names[f"{name}_thread"] in text] == ["office"]


def told(world, kind):
    people = {user.pk: role for role, user in world.people.items()}
    rows = Notification.objects.filter(kind=kind, institution=world.ours.institution)
    return {people[each] for each in rows.values_list("recipient", flat=True) if each in people}


def test_what_waits_for_the_office_is_in_the_inbox_of_its_duty_until_it_is_decided(world):
    assert told(world, "payment reported") == {"admin", "accountant"}
    assert told(world, "move asked") == {"admin", "receptionist", "coordinator"}
    assert told(world, "holiday asked") == {"admin", "coordinator"}
    assert "waits for review" in get(world, "/inbox/", "accountant").text
    assert "asks to move" in get(world, "/inbox/", "receptionist").text
    review.approve_payment(Payment.objects.get(pk=world.names["payment_pk"]), actor=world.people["accountant"])
    change = ChangeRequest.objects.get(pk=world.names["move"])
    changes.review_as_admin(change, approve=False, actor=world.people["receptionist"])
    assert told(world, "payment reported") == told(world, "move asked") == set()


def test_an_export_goes_with_the_duty(world):
    clerk, values = world.people["accountant"], Export.objects.filter(pk=world.names["export"])
    values.update(user=clerk, model_label="payments.due")
    assert get(world, "/staff/exports/$export/download/", "accountant").status == 200
    swapped = {"manages_money": False, "manages_students": True}
    memberships.update_member(clerk.memberships.get(), swapped, actor=world.people["admin"])
    assert get(world, "/staff/exports/$export/download/", "accountant").status == 403


def test_a_duty_at_one_school_adds_nothing_to_the_contracts_of_an_admin_at_another(world):
    memberships.add_member(
        world.ours.institution, world.theirs.admin, MemberRole.OFFICE, actor=world.root, manages_money=True
    )
    assert get(world, "/staff/payments/due/", "their-admin").around(MONEY[0])
    assert not get(world, "/api/payments", "their-admin").around(SCHOOL_MARKER)
    assert not get(world, "/staff/institutions/batch/", "their-admin").around(f"{SCHOOL_MARKER} batch")

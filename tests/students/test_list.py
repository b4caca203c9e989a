"""The Students list, and adding a student."""

import pytest
from django.utils.html import strip_tags

from accounts.models import User
from core.actors import SYSTEM
from institutions.members import memberships
from institutions.models import MemberRole, StudentStatus
from institutions.students.status import set_status
from tests.students.conftest import STUDENTS, page_of
from tests.support.factories import make_batch, make_institution, make_member, make_user

GUARDIAN = {"guardian_first_name": "Noor", "guardian_last_name": "Example", "guardian_phone": "+1 202 555 0101"}


def listed(client, query=""):
    return [row.person.name for row in client.get(STUDENTS + query).context["cl"].result_list]


def add(school, **values):
    return school.office.post(f"{STUDENTS}add/", {"institution": school.institution.pk, **values}, follow=True)


def test_a_child_with_no_sign_in_is_plainly_enrolled(school):
    row = " ".join(strip_tags(school.office.get(STUDENTS).text.partition("<tbody")[2]).split())
    assert "Mina Example A-0041 7 9-A Noor Example +1 202 555 0101 Enrolled No sign-in yet" in row


def test_those_who_have_left_are_hidden_until_asked_for(school):
    set_status(school.add("Álvaro Gone"), StudentStatus.TRANSFERRED, actor=school.admin)
    set_status(school.add("bilal Away", batch=None), StudentStatus.ON_LEAVE, actor=school.admin)
    assert listed(school.office) == ["bilal Away", "Mina Example"]
    assert listed(school.office, "?state=all") == ["Álvaro Gone", "bilal Away", "Mina Example"]
    assert listed(school.office, "?state=left") == listed(school.office, "?state=transferred") == ["Álvaro Gone"]
    assert listed(school.office, "?state=on_leave") == listed(school.office, "?batch=none") == ["bilal Away"]
    assert listed(school.office, f"?batch={school.batch.pk}&state=active") == ["Mina Example"]


def test_changing_the_status_of_several(school):
    rows = [school.mina, school.add("Ravi Namuna")]
    form = {"action": "change_status", "_selected_action": [row.pk for row in rows], "confirmed": ""}
    school.office.post(STUDENTS, {**form, "status": "graduated", "note": "Class of 2026"})
    assert [row.status_changes.get().note for row in rows] == ["Class of 2026"] * 2
    assert not school.batch.seats.open()


def test_a_duty_at_one_institution_changes_nothing_at_another(school, pages):
    clerk = make_user()
    memberships.add_member(school.institution, clerk, MemberRole.OFFICE, actor=SYSTEM, manages_money=True)
    memberships.add_member(make_institution(), clerk, MemberRole.OFFICE, actor=SYSTEM, manages_students=True)
    client = pages(clerk)
    form = {"action": "change_status", "_selected_action": school.mina.pk, "confirmed": "", "status": "withdrawn"}
    client.post(STUDENTS, form)
    assert not school.mina.status_changes.exists()
    assert client.post(page_of(school.mina), {"roll_number": "1"}).status_code == 403
    assert "Hill School" not in client.get(f"{STUDENTS}add/").text


def test_one_form_makes_a_full_student_in_their_siblings_family(school, mailbox):
    assert "the next one: A-0042" in school.office.get(f"{STUDENTS}add/").text
    page = add(school, name="Tariq", batch=school.batch.pk, roll_number="8", **GUARDIAN)
    tariq = school.institution.memberships.get(user__name="Tariq")
    assert page.redirect_chain == [(page_of(tariq), 302)]
    assert (tariq.admission_number, tariq.status, tariq.user.seats.get().batch) == ("A-0042", "enrolled", school.batch)
    assert page_of(school.mina) in page.text
    assert (
        tariq.user.guardian_links.get(is_payer=True).guardian
        == school.mina.user.guardian_links.get(is_payer=True).guardian
    )
    assert "same name" in add(school, name="Tariq").text


def test_a_student_with_an_address_is_invited_unless_told_not_to(school, mailbox):
    add(school, name="Ada", email="ada@example.org", batch=school.batch.pk, date_of_birth="2011-03-04", **GUARDIAN)
    add(school, name="Ben", email="ben@example.org", no_invitation="on")
    ada, ben = (User.objects.get(name=name) for name in ("Ada", "Ben"))
    assert mailbox.find(ada.email, r"First password: (\S+)")
    assert (ada.seats.count(), ada.guardian_links.count(), ada.date_of_birth.year) == (1, 1, 2011)
    assert (ben.email, ben.has_usable_password()) == ("ben@example.org", False)


def test_a_former_student_comes_back_with_their_own_number(school):
    ada = school.add("Ada", email="ada@example.org", admission_number="A-0007")
    set_status(ada, StudentStatus.WITHDRAWN, actor=school.admin)
    add(school, name="Ada", email="ada@example.org", batch=school.batch.pk)
    ada.refresh_from_db()
    assert (ada.status, ada.admission_number, ada.user.seats.open().count()) == ("enrolled", "A-0007", 1)


def test_a_refusal_is_shown_at_its_field_and_makes_nothing(school):
    full, before = make_batch(school.institution, capacity=1), User.objects.count() + 1
    school.add("Seated", batch=full)
    for values, field in [
        ({"admission_number": "a-0041"}, "admission_number"),
        ({"date_of_birth": "2999-01-01"}, "date_of_birth"),
        ({"second_guardian_first_name": "Omar"}, "second_guardian_phone"),
        ({**GUARDIAN, "guardian_phone": "12"}, "guardian_phone"),
        ({"guardian_email": "noor@example.org"}, "guardian_first_name"),
        ({**GUARDIAN, "guardian_email": "noor@example.org", "email": "Noor@example.org"}, "email"),
    ]:
        form = add(school, name="Tariq", **values).context["adminform"].form
        assert (list(form.errors), form["name"].value()) == ([field], "Tariq")
    assert "is full" in add(school, name="Tariq", batch=full.pk, **GUARDIAN).text
    assert User.objects.count() == before


@pytest.mark.parametrize("is_school", [True, False])
def test_only_a_school_is_asked_for_guardians_before_the_students_own_address(pages, is_school):
    admin = make_member(make_institution(is_school=is_school), MemberRole.ADMIN)
    page = pages(admin).get(f"{STUDENTS}add/").text
    assert (page.index('name="guardian_first_name"') < page.index('name="email"')) == is_school

"""What the profile shows, and to whom."""

import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments import submissions
from core import audit
from core.actors import SYSTEM
from core.models import AuditAction, AuditEvent
from courses.access.assignments import assign_course
from courses.access.enrollment import enroll
from courses.progress.recording import record_progress
from institutions import seats
from institutions.members import memberships
from institutions.models import MemberRole, StudentStatus
from institutions.students import guardians
from institutions.students.status import set_status
from payments.checkout import record_cash
from scheduling.attendance import mark_attendance
from students.notes import add_note
from tests.students.conftest import MOTHER, STUDENTS, page_of
from tests.support.assessments import make_assignment
from tests.support.factories import make_course, make_institution, make_user, platform_admin
from tests.support.payments import make_fee, words
from tests.support.school import class_url, make_timetabled_batch, take_register

#: What gives each part away, in its panel or in the history.
PARTS = {
    "attendance": ["Attended 0 of 1"],
    "marks": ["Optics 1", "1 of 2 lessons", "An essay"],
    "money": ["Tuition 1", "Books 1", "USD 40", "The payment of Mina"],
    "notes": ["Reads well 1", "Grandmother is ill"],
    "record": ["omar@example.org", "pays the fees", "became a guardian"],
}


def fill(school, serial=1):
    """One more of everything that the profile shows."""
    student, user, today = school.mina, school.mina.user, school.institution.today()
    mark_attendance(school.batch, today - timedelta(days=serial), {user.uuid: "absent"}, actor=school.teacher)
    course = make_course(f"Optics {serial}")
    assign_course(school.institution, course, school.batch, actor=school.admin)
    record_progress(user, course.lessons.first(), completed=True)
    submissions.hand_in(make_assignment(course.lessons.last()), "My essay", None, actor=user)
    make_fee(school.batch, name=f"Tuition {serial}")
    record_cash(user, make_fee(school.batch, name=f"Books {serial}").dues.get(student=user), actor=school.admin)
    add_note(student, f"Reads well {serial}", actor=school.teacher)
    set_status(student, StudentStatus.ON_LEAVE, note="Grandmother is ill", actor=school.admin)
    set_status(student, StudentStatus.ENROLLED, actor=school.admin)
    school.add(f"Sibling {serial}", guardians=[MOTHER])
    return course


def parts_in(response):
    text = words(response)
    assert 'href="tel:+12025550101"' in text
    found = {part: {sign in text for sign in signs} for part, signs in PARTS.items()}
    assert all(len(each) == 1 for each in found.values()), found
    return {part for part, each in found.items() if True in each}


def test_each_role_sees_only_its_part(school):
    fill(school)
    office, teaching = page_of(school.mina) + "?history", f"/teach/students/{school.mina.pk}/?history"
    assert parts_in(school.office.get(office)) == set(PARTS)
    assert parts_in(school.clerk("receptionist").get(office)) == {"attendance", "notes", "record"}
    assert parts_in(school.clerk("coordinator").get(office)) == {"attendance", "marks", "notes", "record"}
    assert parts_in((accountant := school.clerk("accountant")).get(office)) == {"money", "record"}
    assert parts_in(accountant.get(teaching)) == set()
    for client in (school.pages(school.teacher), school.office):
        assert parts_in(client.get(teaching)) == {"attendance", "marks", "notes"}


@pytest.mark.parametrize("role", ["receptionist", "accountant", "coordinator", "teacher"])
def test_every_link_that_is_offered_opens(school, role):
    fill(school)
    is_teacher = role == "teacher"
    client = school.pages(school.teacher) if is_teacher else school.clerk(role)
    page = client.get(f"/teach/students/{school.mina.pk}/" if is_teacher else page_of(school.mina)).text
    profile = page.partition('<div class="profile">')[2].partition("</main>")[0]
    links = set(re.findall(r'<a [^>]*href="(/[^"]*)"', profile))
    assert len(links) > 2
    assert [link for link in links if client.get(link).status_code != 200] == []


@pytest.mark.parametrize("role", ["admin", "receptionist", "accountant", "coordinator"])
def test_a_students_name_on_another_page_leads_to_the_profile_and_no_link_is_refused(school, role):
    fill(school)
    client, user, seen = school.office if role == "admin" else school.clerk(role), school.mina.user, 0
    audit.record(AuditAction.STUDENT_UPDATED, "A change", actor=user, target=user, institution=school.institution)
    events = AuditEvent.objects.filter(description="A change")
    for rows in (user.dues, user.seats, user.attendance, user.enrollments, user.guardian_links, events):
        row = rows.first()
        page = client.get(f"/staff/{row._meta.app_label}/{row._meta.model_name}/{row.pk}/change/")
        if page.status_code == 200:
            links, seen = set(re.findall(r'<a [^>]*href="(/staff/[^"]*/change/)"', page.text)), seen + 1
            assert page_of(school.mina) in links, row
            assert [link for link in links if client.get(link).status_code != 200] == []
    assert seen


def test_the_queries_do_not_grow_with_the_student(school):
    def count(serial):
        fill(school, serial)
        with CaptureQueriesContext(connection) as queries:
            assert school.office.get(page_of(school.mina)).status_code == 200
        return len(queries)

    assert count(1) == count(2) == count(3) < 45


def test_nothing_of_another_institution_or_of_the_students_own_shows(school):
    user, other, root = school.mina.user, make_institution("Birch School"), platform_admin()
    there = memberships.add_member(other, user, MemberRole.STUDENT, actor=SYSTEM)
    seats.take_seat(batch := make_timetabled_batch(other, "Birch batch"), user, actor=root)
    mark_attendance(batch, other.today(), {user.uuid: "absent"}, actor=root)
    record_cash(user, make_fee(batch, name="Birch fee").dues.get(), actor=root)
    make_fee(batch, name="Birch trip")
    assign_course(other, make_course("Birch course"), batch, actor=root)
    enroll(user, make_course("Birch hobby"))
    add_note(there, "Birch note", actor=root)
    guardians.add_guardian(there, {"first_name": "Birch aunt", "email": "aunt@example.org"}, actor=root)
    for address in (STUDENTS, page_of(school.mina), f"/students/batches/{school.batch.pk}/list/"):
        assert "Birch" not in school.office.get(address).text
    assert "No register has marked them" in school.office.get(page_of(school.mina)).text


def test_a_teacher_sees_their_own_batches_and_only_while_the_child_is_in_one(school):
    user, address = school.mina.user, f"/teach/students/{school.mina.pk}/"
    fill(school)
    seats.take_seat(guitar := make_timetabled_batch(school.institution, "Guitar"), user, actor=school.admin)
    client = school.pages(guitar.timetable.teacher)
    assert parts_in(client.get(address + "?history")) == {"notes"}
    seats.leave_seat(guitar, user, actor=school.admin)
    assert client.get(address).status_code == 404
    assert address not in client.get(class_url(guitar, school.institution.today(), "register/")).text


def test_the_register_the_batch_and_the_gradebook_lead_to_it(school):
    course, client = fill(school), school.pages(school.teacher)
    register = class_url(school.batch, school.institution.today(), "register/")
    for address in (register, f"/teach/batches/{school.batch.pk}/", f"/teach/grades/{course.slug}/"):
        assert f'href="/teach/students/{school.mina.pk}/"' in client.get(address).text


def test_an_account_that_has_not_accepted_shows_only_what_was_listed(school):
    private = {"phone": "555 Secret", "address": "Secret Street", "card_id": "SECRET-000000001"}
    user = make_user("Secret Name", email="listed@example.org", **private)
    form = {"institution": school.institution.pk, "name": "As Listed", "email": user.email, "batch": school.batch.pk}
    pages = [school.office.post(f"{STUDENTS}add/", form, follow=True)]
    assert "They will then be seated in 9-A" in pages[0].text
    student = user.memberships.get()
    pages += [school.send("status", student, status="on_leave"), school.send("edit", student, roll_number="3")]
    pages += [school.office.get(page_of(student, name)) for name in ("change", "edit", "status", "photo", "sign-in")]
    pages += [school.office.get(address) for address in (STUDENTS, f"/students/{student.pk}/card/")]
    for page in pages:
        assert ("As Listed" in page.text, "secret" in page.text.lower()) == (True, False), page.request


def test_a_register_marks_who_was_on_leave_that_day_and_all_present_passes_them_over(school):
    today, client, ravi = school.institution.today(), school.pages(school.teacher), school.add("Ravi Namuna")
    set_status(school.mina, StudentStatus.ON_LEAVE, day=today - timedelta(days=2), actor=school.admin)
    set_status(school.mina, StudentStatus.ENROLLED, actor=school.admin)
    days = [today - timedelta(days=back) for back in (3, 2, 1, 0)]
    shown = ["On leave" in client.get(class_url(school.batch, day, "register/")).text for day in days]
    assert shown == [False, True, True, False]
    assert "Saved: 1 present, 0 absent." in take_register(client, school.batch, days[1], rest_present="").text
    assert (school.mina.user.attendance.count(), ravi.user.attendance.count()) == (0, 1)

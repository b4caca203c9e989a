from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments import authoring, submissions
from assessments.models import Assignment
from courses.access.assignments import assign_course
from courses.progress.recording import record_progress
from institutions import seats
from institutions.members import memberships
from institutions.models import MemberRole, WardStatus
from institutions.students import wards
from payments import review
from payments.models import Payment
from scheduling.announcements import announce
from scheduling.models import Audience
from tests.support.factories import make_course, make_institution
from tests.support.families import seat_ward, take_registers
from tests.support.payments import make_fee, publish_bank, words
from tests.support.school import make_timetabled_batch

TABS = ["", "attendance/", "progress/", "announcements/", "fees/"]


def everything(browser, ward):
    return " ".join(words(browser.get(url)) for url in ["/family/", *(f"/family/{ward.uuid}/{tab}" for tab in TABS)])


def test_a_guardian_sees_their_own_children_and_no_other(school, pages):
    take_registers(school.batch, school.mina, "PAPP")
    take_registers(school.batch, school.lio, "AAAAA")
    make_fee(school.batch)
    browser = pages(school.noor)
    text = everything(browser, school.mina)
    for shown in ("Tariq Example", "3 of 4 attended", "09:00–10:00 Europe/London", "USD 40"):
        assert shown in text
    for hidden in ("Lio", str(school.lio.dues.get().pk), "meet.example.org"):
        assert hidden not in text
    for tab in TABS:
        assert browser.get(f"/family/{school.lio.uuid}/{tab}").status_code == 404
        for other in (school.teacher, school.admin, school.mina):
            assert pages(other).get(f"/family/{school.mina.uuid}/{tab}").status_code == 404
        assert pages().get(f"/family/{school.mina.uuid}/{tab}").url.startswith("/family/sign-in?next=")


def test_a_teacher_who_is_a_guardian_keeps_the_two_apart(school, pages):
    child = seat_ward(school.office, school.other, "Pia Exemplo", school.teacher.email)
    announce(
        school.institution,
        {"title": "Staff meeting", "body": "x", "audience": Audience.TEACHERS, "is_broadcast": True},
        actor=school.admin,
    )
    browser = pages(school.teacher)
    text = everything(browser, child)
    assert ("Pottery" in text, "Mina" in text, "Algebra</bdi>," in text, "Staff meeting" in text) == (
        True,
        False,
        False,
        False,
    )
    assert browser.get("/teach/").status_code == 200


def test_progress_and_grades(school, pages, root):
    course = make_course("Fractions", lessons=4)
    assign_course(school.institution, course, school.batch, actor=root)
    first = course.lessons.earliest("order")
    essay = authoring.create_work(
        Assignment, first, {"title": "Halves", "instructions": "Cut.", "is_published": True}, actor=root
    )
    for student, score in ((school.mina, "8.3"), (school.lio, "1.7")):
        submissions.mark_submission(submissions.hand_in(essay, "Done.", actor=student), Decimal(score), "", actor=root)
    record_progress(school.mina, first, completed=True)
    text = pages(school.noor).get(f"/family/{school.mina.uuid}/progress/").text
    assert ("1 of 4 lessons" in text, "Halves" in text, "83%" in text, "17%" in text) == (True, True, True, False)


def test_announcements_and_their_files_are_those_sent_to_the_child(school, pages):
    def post(title, batch):
        upload = SimpleUploadedFile("list.txt", b"Bring a ruler")
        return announce(
            school.institution, {"title": title, "body": "<b>"}, batches=[batch], uploads=[upload], actor=school.admin
        )

    ours, others = post("Algebra trip", school.batch), post("Kiln news", school.other)
    browser, base = pages(school.noor), f"/family/{school.mina.uuid}"
    text = browser.get(f"{base}/announcements/").text
    assert ("Algebra trip" in text, "&lt;b&gt;" in text, "Kiln news" in text) == (True, True, False)
    assert browser.get(f"{base}/attachments/{ours.attachments.get().pk}/").getvalue() == b"Bring a ruler"
    assert browser.get(f"{base}/attachments/{others.attachments.get().pk}/").status_code == 404
    assert not ours.read_marks.exists()


def test_a_guardian_pays_a_fee_and_gets_the_receipt(school, pages):
    publish_bank(school.institution)
    make_fee(school.batch)
    browser, fees = pages(school.noor), f"/family/{school.mina.uuid}/fees/"
    checkout = school.mina.dues.get().get_absolute_url()
    assert checkout in browser.get("/family/").text
    browser.post(checkout, {"payer_name": "Noor", "reference": "TRX-1", "total": "40.00"})
    assert "Under review" in browser.get(fees).text
    paid = review.approve_payment(Payment.objects.get(payer=school.noor, student=school.mina), actor=school.admin)
    assert f"Receipt {paid.receipt_number}" in browser.get(fees).text
    assert browser.get(checkout).url == "/family/"
    assert browser.get(school.lio.dues.get().get_absolute_url()).status_code == 404


def test_a_link_opens_only_the_records_of_the_institution_that_made_it(school, pages, root):
    club = make_institution("Chess Club")
    batch = make_timetabled_batch(club, "Gambits")
    memberships.add_member(club, school.mina, MemberRole.STUDENT, actor=root)
    seats.take_seat(batch, school.mina, actor=root)
    assign_course(club, make_course("Gambits at home"), batch, actor=root)
    announce(club, {"title": "Gambits tonight", "body": "x", "is_broadcast": True}, actor=root)
    take_registers(batch, school.mina, "A")
    make_fee(batch)
    assert "Gambits" not in everything(pages(school.noor), school.mina)


def test_a_child_who_has_not_set_up_an_account_has_a_timetable(school, pages):
    child = seat_ward(school.office, school.batch, "Zara Example", school.noor.email, active=False)
    assert "09:00–10:00" in pages(school.noor).get(f"/family/{child.uuid}/").text


def test_a_child_who_has_left_keeps_a_past_until_the_enrolment_is_deleted(school, pages):
    take_registers(school.batch, school.mina, "PA")
    announce(school.institution, {"title": "Open day", "body": "x", "is_broadcast": True}, actor=school.admin)
    browser, enrollment = pages(school.noor), school.mina.ward_enrollments.get()
    assert "Open day" in everything(browser, school.mina)
    wards.update_enrollment(enrollment, {"status": WardStatus.TRANSFERRED}, actor=school.admin)
    text = everything(browser, school.mina)
    assert ("1 of 2 attended" in text, "No live classes" in text, "Open day" in text) == (True, True, False)
    wards.delete_enrollment(enrollment, actor=school.admin)
    assert browser.get(f"/family/{school.mina.uuid}/").status_code == 404


@pytest.mark.parametrize("query", ["week=nonsense", "month=0001-01", "page=-1"])
def test_a_bad_address_shows_the_present(school, pages, query):
    browser = pages(school.noor)
    assert {browser.get(f"/family/{school.mina.uuid}/{tab}?{query}").status_code for tab in TABS} == {200}


def test_queries_do_not_grow(school, pages, root):
    browser = pages(school.noor)

    def grow_and_count(number):
        batch = make_timetabled_batch(school.institution)
        seat_ward(school.office, batch, f"Child {number}", school.noor.email)
        seats.take_seat(batch, school.mina, actor=root)
        assign_course(school.institution, make_course(), batch, actor=root)
        announce(school.institution, {"title": "News", "body": "x"}, batches=[batch], actor=root)
        take_registers(batch, school.mina, "A")
        make_fee(batch)
        with CaptureQueriesContext(connection) as queries:
            everything(browser, school.mina)
        return len(queries)

    assert grow_and_count(1) == grow_and_count(2) > 0

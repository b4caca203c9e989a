from pathlib import Path

import pytest
from django.contrib.admin.models import LogEntry

from admissions.models import Application
from core.models import AuditEvent
from institutions import seats
from institutions.members import links, memberships
from institutions.models import StudentStatus
from institutions.students.status import set_status
from notifications.channels import sms
from notifications.channels.base import Receipt
from notifications.models import Notification, OptOut, Policy
from tests.admissions.conftest import FAMILY, OFFICE, pdf
from tests.support.factories import make_batch, make_user
from tests.support.forms import Tab
from tests.support.mailbox import run_jobs

BY_PHONE = {"g1_email": "", "g1_phone": "07700 900123"}


def prompted(school):
    run_jobs()
    told = [each.values["name"] for each in school.receptionist.notifications.filter(kind="seat free")]
    assert sorted(told) == sorted(each.name for each in school.desk.get(OFFICE).context["next_in_line"])
    return sorted(told)


def test_an_enquiry_by_phone_needs_no_open_form_and_tells_nobody(school, mailbox):
    school.set_open(False)
    private = make_batch(school.institution, listing="private")
    page = Tab(school.desk, f"{OFFICE}add/", "first_name").send(FAMILY | {"batch": private.pk}, follow=True)
    assert Application.objects.get().batch == private
    assert school.receptionist.name in page.text
    assert mailbox.all() == []


def test_each_step_is_in_the_history_and_only_the_message_goes_to_the_family(school, mailbox):
    application = school.apply()
    mailbox.all()
    school.move(application, "waiting", tell=None, message="Unsent")
    page = school.move(application, "offer", message="Answer by Friday.", note="Keen on the cello").text
    _receipt, offer = mailbox.to("noor@example.org")
    assert "a place in Guitar" in offer.body
    assert "Answer by Friday." in offer.body
    assert "cello" not in offer.body
    assert all(words in page for words in ("Public form", "Keen on the cello", "Email to <bdi>Noor</bdi>: Sent"))
    assert "Unsent" not in page
    assert list(application.steps.values_list("status", flat=True)) == ["enquiry", "waiting", "offer"]


def test_a_family_with_no_email_is_texted_unless_they_said_stop(school, settings, tmp_path):
    settings.TEXT_FILE_PATH = tmp_path
    application = school.apply(**BY_PHONE)
    school.move(application, "offer")
    (text,) = Path(tmp_path).glob("*+447700900123*")
    assert f"whether you will take it. Reference {application.reference}" in text.read_text()
    OptOut.objects.create(number="+447700900123")
    school.move(application, "declined")
    assert "They replied STOP" in school.desk.get(application.get_absolute_url()).text
    assert len(list(tmp_path.iterdir())) == 1


def test_texts_count_against_the_monthly_cap(school, monkeypatch):
    sent = []
    monkeypatch.setattr(sms, "is_configured", lambda: True)
    monkeypatch.setattr(sms, "send", lambda number, *_rest: sent.append(number) or Receipt())
    Policy.objects.create(institution=school.institution, monthly_cap=1)
    application = school.apply(**BY_PHONE)
    school.move(application, "waiting")
    school.move(application, "offer")
    assert sent == ["+447700900123"]
    assert "paid messages are used up" in school.desk.get(application.get_absolute_url()).text


def test_an_offer_that_was_taken_back_before_it_went_is_not_sent(school, mailbox):
    application = school.apply()
    school.desk.post(f"{OFFICE}{application.pk}/move/offer/", {"batch": school.batch.pk, "tell": "on"})
    school.move(application, "withdrawn")
    assert mailbox.to("noor@example.org") == []


def test_an_old_tab_undoes_nothing(school):
    application = school.apply()
    decline = school.open(application, "move/declined")
    school.move(application, "offer")
    assert "now at “Offer made”" in decline(note="My reasons").text
    assert "now at “Offer made”" in school.move(application, "offer").text
    assert (application.status, application.steps.count()) == ("offer", 2)


def test_corrections_from_two_tabs_are_both_kept(school):
    application = school.apply(g2_first_name="Omar", g2_phone="07700 900123")
    first, second = (Tab(school.desk, f"{OFFICE}{application.pk}/correct/", "first_name") for _tab in range(2))
    first.send({"g1_email": "Noor@Example.com", "g2_first_name": "", "g2_phone": ""})
    second.send({"first_name": "Mína"})
    assert (Application.objects.get().name, application.contacts.get().email) == ("Mína Example", "noor@example.com")
    found = [school.desk.get(OFFICE, {"q": query}).context["cl"].result_count for query in ("mina noor", "omar")]
    assert found == [1, 0]


@pytest.mark.parametrize("how", ["leaving", "moving", "more seats"])
def test_a_freed_seat_prompts_the_office_with_the_next_in_line(school, mailbox, how):
    student, _classmate = (school.student(name, batch=school.batch) for name in ("Sam", "Tia"))
    second, first = (school.apply(first_name=name, last_name="") for name in ("Bea", "Abe"))
    assert "Guitar is full" in school.move(first, "offer").text
    school.move(first, "waiting")
    assert "Number 2 in line" in school.move(second, "waiting").text
    assert prompted(school) == []
    if how == "leaving":
        set_status(student, StudentStatus.WITHDRAWN, actor=school.head)
    elif how == "moving":
        seats.move_seat(student.user, school.batch, make_batch(school.institution), actor=school.head)
    else:
        school.edit_batch(capacity=3)
    assert prompted(school) == ["Abe"]
    school.move(first, "offer")
    assert prompted(school) == []
    school.move(first, "withdrawn")
    assert prompted(school) == ["Bea"]
    school.student("Uma", batch=school.batch)
    assert prompted(school) == []
    prompts = [mail for mail in mailbox.to(school.receptionist.email) if mail.subject == "A seat is free in Guitar"]
    assert len(prompts) == 2


def test_a_public_batch_leads_to_its_applications_and_only_to_pages_that_the_viewer_may_open(school):
    application, _other = school.apply(), school.apply(batch="")
    address, page = f"{OFFICE}?batch__id__exact={school.batch.pk}", school.desk.get("/staff/institutions/batch/").text
    assert (address in page, "/progress/" in page) == (True, False)
    assert list(school.desk.get(address).context["cl"].result_list) == [application]


def test_documents_can_be_added_and_removed_later(school):
    application = school.apply()
    school.desk.post(application.get_absolute_url(), {"uploads": pdf("transfer.pdf"), "note": "Brought by hand"})
    assert "Brought by hand" in school.desk.get(application.get_absolute_url()).text
    school.desk.post(f"{application.documents.get().get_absolute_url()}remove/")
    assert not application.documents.exists()


def test_only_a_dropped_application_is_deleted_and_its_files_and_names_go_with_it(
    school, stores, django_capture_on_commit_callbacks
):
    application = school.apply(uploads=pdf())
    address = f"{OFFICE}{application.pk}/delete/"
    assert "Only a declined or withdrawn" in school.desk.post(address, {"post": "yes"}, follow=True).text
    school.desk.post(OFFICE, {"action": "decline_quietly", "_selected_action": application.pk, "confirmed": 1})
    with django_capture_on_commit_callbacks(execute=True):
        school.desk.post(address, {"post": "yes"})
    assert (Application.objects.count(), Notification.objects.count(), stores.kept()) == (0, 0, [])
    assert AuditEvent.objects.filter(action="APPLICATION_DELETED", actor=school.receptionist).exists()
    assert "Mina" not in str([*AuditEvent.objects.values(), *LogEntry.objects.values()])


def test_a_reserved_seat_that_is_declined_prompts_the_office(school):
    school.student("Sam", batch=school.batch)
    listed = make_user()
    memberships.admit_students(school.institution, [listed], actor=school.head)
    seats.take_seat(school.batch, listed, actor=school.head)
    school.move(school.apply(first_name="Abe", last_name=""), "waiting")
    assert prompted(school) == []
    links.decline(listed.memberships.get(), actor=listed)
    assert prompted(school) == ["Abe"]

import re
from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from accounts.models import User
from admissions import documents, tasks, views
from admissions.models import Application, Document, Letter
from institutions.models import Listing, MemberRole
from institutions.students.guardians import NewGuardian
from tests.admissions.conftest import FAMILY, OFFICE, pdf
from tests.support.factories import make_batch, make_institution, make_member, picture
from tests.support.forms import Tab
from tests.support.school import make_timetabled_batch


def test_an_institution_has_no_public_pages_until_it_asks(db):
    institution = make_institution()
    make_timetabled_batch(institution)
    page = f"/admissions/{institution.slug}/"
    assert [Client().get(page + tail).status_code for tail in ("", "apply/", "sent/")] == [404] * 3
    assert Client().post(f"{page}apply/", FAMILY).status_code == 404


def test_a_family_applies_and_the_office_is_told(school, mailbox):
    accountant = make_member(school.institution, MemberRole.OFFICE)
    accountant.memberships.update(manages_money=True)
    people = User.objects.count()
    tab = Tab(Client(), f"{school.form}?batch={school.batch.pk}", "first_name")
    second = {"g2_first_name": "Omar", "g2_phone": "07700 900123", "uploads": [pdf(), picture("report.png")]}
    thanks = tab.send(FAMILY | second, follow=True)
    application = Application.objects.get()
    assert application.reference in thanks.text
    assert (application.name, application.batch, application.status) == ("Mina Example", school.batch, "enquiry")
    assert list(application.contacts.values_list("email", "number")) == [
        ("noor@example.org", ""),
        ("", "+447700900123"),
    ]
    assert list(map(str, application.documents.all())) == ["birth certificate.pdf", "report.webp"]
    assert User.objects.count() == people
    told = {mail.to[0] for mail in mailbox.all() if mail.subject == "New application for Guitar"}
    assert told == {school.head.email, school.receptionist.email}
    document = application.documents.first()
    assert b"".join(school.desk.get(document.get_absolute_url())).startswith(b"%PDF-")
    assert Client().get(f"/media/{document.file.name}").status_code == 404


def test_a_double_click_makes_one_application(school):
    tab = Tab(Client(), school.form, "first_name")
    assert [tab.send(FAMILY | {"uploads": pdf()}).status_code for _click in range(2)] == [302, 302]
    assert (Application.objects.count(), Document.objects.count()) == (1, 1)


def test_a_refused_form_keeps_its_words_and_its_files(school):
    tab = Tab(Client(), school.form, "first_name")
    files = [pdf(), SimpleUploadedFile("page.html", b"<script>"), picture("wrong child.png")]
    refused = tab.send(FAMILY | {"g1_phone": "12", "message": "She plays a little.", "uploads": files})
    assert refused.status_code == 400
    assert "cannot be read as a phone number" in refused.text
    assert "page.html: That is not" in refused.text
    assert not Application.objects.exists()
    again = tab.after(refused)
    assert again.send({"g1_phone": "", "kept": again.form.values["kept"][0]}).status_code == 302
    application = Application.objects.get()
    assert (application.name, application.message) == ("Mina Example", "She plays a little.")
    assert list(map(str, application.documents.all())) == ["birth certificate.pdf"]


def test_files_of_a_form_that_was_never_sent_are_deleted(
    school, stores, time_machine, django_capture_on_commit_callbacks
):
    kept = school.apply(uploads=pdf()).documents.get()
    school.send(first_name="", uploads=pdf())
    assert stores.in_transaction == [False, False]
    time_machine.move_to(timezone.now() + timedelta(days=2))
    with django_capture_on_commit_callbacks(execute=True):
        tasks.prune_documents()
    assert stores.kept() == [kept.file.name]


def test_another_applications_document_cannot_be_claimed(school):
    first = school.apply(uploads=pdf())
    refused = school.send(kept=first.documents.get().pk)
    assert "birth certificate" not in refused.text
    assert "no longer here" in refused.text
    assert first.documents.exists()


@pytest.mark.parametrize(
    ("values", "error"),
    [
        ({"g1_email": ""}, "Give an email address, a phone number or both.</p></div>"),
        ({"g2_phone": "07700 900123"}, "cannot be blank"),
        ({"first_name": " "}, "required"),
        ({"date_of_birth": "2999-01-01"}, "cannot be in the future"),
        ({"message": "x" * 2001}, "at most 2000"),
        ({"batch": "nonsense"}, "not a valid UUID"),
        ({"uploads": [pdf(size=documents.MAX_BYTES)]}, "limit of 5 MB"),
        ({"uploads": [pdf() for _each in range(6)]}, "Only 5 documents"),
        ({"uploads": [SimpleUploadedFile("empty.pdf", b"")]}, "not a PDF"),
    ],
)
def test_bad_input_is_explained(school, values, error):
    refused = school.send(**values)
    assert refused.status_code == 400
    assert error in refused.text
    assert not Application.objects.exists()


def test_a_form_that_closes_while_it_is_being_filled_in_gives_the_words_back(school):
    tab = Tab(Client(), school.form, "first_name")
    school.set_open(False)
    refused = tab.send(FAMILY | {"uploads": pdf()})
    assert "has just been closed" in refused.text
    assert tab.after(refused).form.values["first_name"] == ["Mina"]
    assert (Application.objects.count(), Document.objects.count()) == (0, 0)
    assert "first_name" not in Client().get(school.form).text


def test_the_answer_is_the_same_for_a_family_that_is_already_here(school, mailbox):
    def answer(**values):
        page = Client().post(school.form, FAMILY | values, follow=True).text
        application = Application.objects.latest("created_at")
        (mail,) = mailbox.to(application.contacts.get().email)
        return f"{page} {mail.subject} {mail.body}".replace(application.reference, "")

    school.student("Mina Example", guardians=[NewGuardian("Noor", email="noor@example.org")])
    assert answer() == answer(first_name="Zed", g1_email="new@example.org")


def test_no_word_of_the_form_is_sent_to_its_addresses(school, mailbox):
    words = dict.fromkeys(["first_name", "last_name", "address", "message", "g1_first_name", "g1_last_name"], "casino")
    for _each in range(5):
        application = school.apply(**words, g2_first_name="casino", g2_phone="07700 900123", uploads=pdf("casino.pdf"))
        mailbox.all()
    assert len(mailbox.to("noor@example.org")) == 3
    assert not Letter.objects.filter(channel="sms").exists()
    for status in ("offer", "waiting", "declined"):
        school.move(application, status)
    mails = mailbox.to("noor@example.org")
    assert len(mails) == 6
    assert not [mail for mail in mails if "casino" in mail.message().as_string()]


def test_a_flood_is_stopped_and_loses_nothing(school, rate_limits, monkeypatch):
    monkeypatch.setitem(views.LIMITS, "applications", ("2/h", "3/d"))
    monkeypatch.setitem(views.LIMITS, "documents", ("1/h", "9/d"))
    assert [school.send(first_name="").status_code for _each in range(3)] == [400] * 3
    assert [school.send().status_code for _each in range(2)] == [302, 302]
    refused = school.send(uploads=pdf())
    assert (refused.status_code, refused.has_header("Retry-After")) == (429, True)
    assert 'value="Mina"' in refused.text
    assert "birth certificate.pdf" in refused.text
    assert school.send(first_name="", uploads=pdf()).status_code == 429
    assert Document.objects.count() == 1
    elsewhere = [Client(REMOTE_ADDR=f"192.0.2.{last}").post(school.form, FAMILY).status_code for last in (1, 2)]
    assert elsewhere == [302, 429]


def test_only_public_batches_are_shown_or_taken(school):
    hidden = make_timetabled_batch(school.institution, "Private violin")
    school.student("Sam Seated", batch=school.batch)
    page = Client().get(school.page).text
    assert re.search(r"Guitar.*1 seat free.*Sat.*18:00–19:00", page, re.DOTALL)
    for text in (page, Client().get(f"{school.form}?batch={hidden.pk}").text):
        assert not re.search(f"Private violin|Sam Seated|{school.batch.timetable.teacher.name}", text)
    assert "no longer on offer" in school.send(batch=hidden.pk).text
    school.move(school.apply(), "offer")
    assert "Full: waiting list" in Client().get(school.page).text
    school.edit_batch(listing=Listing.STUDENTS)
    assert "Guitar" not in Client().get(school.page).text


def test_a_private_batch_is_never_offered_under_change_batch(school, pages, api):
    student = make_member(school.institution, batch=make_timetabled_batch(school.institution))
    asked = {"currentBatchId": str(student.seats.get().batch_id), "requestedBatchId": str(school.batch.pk)}
    school.edit_batch(listing=Listing.PRIVATE)
    assert "Guitar" not in pages(student).get("/classes/change/").text
    assert api(student).post("/api/batch-requests", asked).status_code == 400
    school.edit_batch(listing=Listing.STUDENTS)
    assert "Guitar" in pages(student).get("/classes/change/").text
    assert api(student).post("/api/batch-requests", asked).status_code == 201


def test_a_batch_added_in_admin_is_private_unless_asked(school):
    Tab(school.desk, "/staff/institutions/batch/add/", "name").send({"name": "One to one"})
    assert school.institution.batches.get(name="One to one").listing == Listing.PRIVATE


def test_an_upgrade_hides_only_one_to_one_lessons_from_students(home):
    for seats in (1, 2, None):
        make_batch(home, capacity=seats)
    import_module("institutions.migrations.0008_batch_listing").keep_one_to_one_lessons_private(apps, None)
    assert dict(home.batches.values_list("capacity", "listing")) == {1: "private", 2: "students", None: "students"}


def test_the_office_can_copy_the_forms_address(school, settings):
    assert f'data-copy="{settings.SITE_URL}{school.form}"' in school.desk.get(f"{OFFICE}form/").text

import io
import json
from datetime import date
from zipfile import ZipFile

import pytest
from django.utils import timezone

from accounts.models import User
from admissions.models import Application, Contact
from institutions.models import Membership, StudentStatus
from institutions.students.guardians import NewGuardian
from institutions.students.status import set_status
from privacy import erasure
from privacy.archive import build_archive
from tests.admissions.conftest import OFFICE, pdf
from tests.support.factories import make_user

PHONE = "07700 900123"
MOTHER = NewGuardian("Noor", "Example", "noor@example.org", PHONE, "mother")
FATHER = NewGuardian("Omar", "Example", phone="07700 900456", relation="father")


def guardians(student):
    links = student.user.guardian_links.order_by("first_name")
    return list(links.values_list("guardian", "first_name", "guardian__email", "number", "is_payer"))


def key(student, name):
    return student.user.guardian_links.get(first_name=name).guardian.uuid


def test_one_step_makes_the_student_the_guardians_and_the_seat(school, mailbox):
    school.student("Sam Earlier", admission_number="ADM-0041")
    application = school.apply(date_of_birth="2015-03-04", g2_first_name="Omar", g2_phone=PHONE, uploads=pdf())
    school.accept(application, roll_number="7")
    student = application.student
    assert (student.user.name, student.user.date_of_birth) == ("Mina Example", date(2015, 3, 4))
    assert (student.admission_number, student.roll_number, student.status) == ("ADM-0042", "7", "enrolled")
    assert [each[1:] for each in guardians(student)] == [
        ("Noor", "noor@example.org", "", True),
        ("Omar", None, "+447700900123", False),
    ]
    assert [each.user_id for each in application.contacts.all()] == [each[0] for each in guardians(student)]
    assert student.user.seats.open().get().batch == school.batch
    assert "ADM-0042" in mailbox.to("noor@example.org")[-1].body


def test_the_students_profile_leads_to_the_documents_for_the_admissions_office_alone(school):
    application = school.apply(uploads=pdf())
    school.accept(application)
    profile = f"/staff/institutions/studentmembership/{application.student_id}/change/"
    document = application.documents.get().get_absolute_url()
    assert document in school.desk.get(profile).text
    school.receptionist.memberships.update(manages_students=False, manages_academics=True)
    page = school.desk.get(profile).text
    assert ("Mina Example" in page, document in page) == (True, False)
    assert school.desk.get(document).status_code == 403


def test_accepting_twice_makes_one_student(school):
    application = school.apply()
    first, second = school.open(application, "accept"), school.open(application, "accept")
    decline = school.open(application, "move/declined")
    first()
    assert "had already been accepted" in second().text
    assert "has already been accepted" in decline().text
    assert Membership.objects.students().get() == application.student


@pytest.mark.parametrize(
    ("obstacle", "error"), [("full", "Guitar is full"), ("number", "is already that of Sam Earlier")]
)
def test_a_refused_acceptance_makes_nothing(school, obstacle, error):
    application = school.apply()
    accept = school.open(application, "accept")
    school.edit_batch(capacity=1)
    school.student("Sam Earlier", **({"batch": school.batch} if obstacle == "full" else {"admission_number": "1"}))
    people = User.objects.count()
    page = accept(roll_number="77").text
    assert error in page
    assert 'value="77"' in page
    assert (application.status, User.objects.count()) == ("enquiry", people)


@pytest.mark.parametrize(
    "typed",
    [
        {"g1_email": "NOOR@example.org", "g1_phone": "07700 900999"},
        {"g1_email": "stranger@example.org", "g1_phone": PHONE},
        {"g1_email": "", "g1_phone": "+44 7700 900123"},
    ],
)
def test_a_siblings_family_is_joined_only_when_confirmed_and_keeps_its_details(school, mailbox, typed):
    sibling = school.student("Sam Example", guardians=[MOTHER])
    before = guardians(sibling)
    application = school.apply(g1_first_name="Nora", **typed)
    page = school.accept(application).text
    assert "paying guardian of Sam Example" in page
    assert "Say whether Nora is a guardian whom you know" in page
    assert application.student is None
    school.accept(application, guardian_1=key(sibling, "Noor"))
    assert guardians(application.student) == guardians(sibling) == before
    assert not User.objects.filter(email="stranger@example.org").exists()
    assert [mail.to for mail in mailbox.all() if "admitted" in mail.subject] == [["noor@example.org"]]


def test_a_family_that_arrived_after_the_page_was_opened_is_not_joined_unasked(school):
    application = school.apply()
    accept = school.open(application, "accept")
    school.student("Sam Example", guardians=[MOTHER])
    assert "Say whether Noor" in accept().text
    assert application.student is None


def test_someone_else_gets_neither_the_address_nor_the_number_of_a_known_guardian(school):
    sibling = school.student("Sam Example", guardians=[FATHER])
    second = {"g2_first_name": "Omar", "g2_last_name": "Example", "g2_phone": FATHER.phone}
    application = school.apply(g1_phone=FATHER.phone, **second)
    school.accept(application, guardian_1="else", guardian_2="else")
    ((account, *details),) = guardians(application.student)
    assert details == ["Noor", "noor@example.org", "", True]
    assert account != guardians(sibling)[0][0]
    alone = school.apply(first_name="Zed", g1_email="", g1_phone=FATHER.phone)
    assert "leave the child no guardian" in school.accept(alone, guardian_1="else").text


def test_the_siblings_paying_guardian_can_be_added_only_with_the_family(school):
    sibling = school.student("Sam Example", guardians=[FATHER, MOTHER])
    application = school.apply(g1_phone="07700 900999")
    refused = school.accept(application, guardian_1="else", also=key(sibling, "Omar"))
    assert "Only the guardians of a family that you have confirmed" in refused.text
    school.accept(application, guardian_1=key(sibling, "Noor"), also=key(sibling, "Omar"))
    assert guardians(application.student) == guardians(sibling)


@pytest.mark.parametrize("with_payer", [True, False])
def test_the_office_is_told_when_a_sibling_is_left_in_a_family_of_their_own(school, with_payer):
    sibling = school.student("Sam <i>", guardians=[FATHER, MOTHER])
    application, also = school.apply(), {"also": key(sibling, "Omar")} if with_payer else {}
    page = school.accept(application, guardian_1=key(sibling, "Noor"), **also).text
    assert ("Someone else pays for Sam &lt;i&gt;" in page) != with_payer
    assert (f'href="/staff/institutions/studentmembership/{application.student_id}/payer/?q=Sam' in page) != with_payer
    assert application.student.user.guardian_links.get(first_name="Noor").relation == "mother"


def test_a_student_who_comes_back_gets_the_typed_roll_number_and_an_admission_number_that_they_lack(school):
    earlier = school.student("Mina Example", roll_number="7")
    set_status(earlier, StudentStatus.WITHDRAWN, actor=school.head)
    school.accept(school.apply(), student=earlier.pk, roll_number="31", admission_number="A-9")
    earlier.refresh_from_db()
    assert (earlier.roll_number, earlier.admission_number) == ("31", "A-9")


@pytest.mark.parametrize(
    ("name", "is_asked"),
    [("MÍNA example", True), ("Mina Rose Example", True), ("Mina Sample", True), ("Mira Example", False)],
)
def test_a_child_who_may_be_a_student_has_to_be_told_apart(school, name, is_asked):
    other = school.student(name, date_of_birth=date(2015, 3, 4))
    application = school.apply(date_of_birth="2015-03-04")
    assert ("Say whether this child" in school.accept(application).text) == is_asked
    if is_asked:
        school.accept(application, student="else")
    assert application.student not in (None, other)


def test_a_student_who_left_comes_back_as_themselves_and_gains_no_guardian(school):
    earlier = school.student("Mina Example", admission_number="9", guardians=[FATHER])
    set_status(earlier, StudentStatus.TRANSFERRED, actor=school.head)
    before = guardians(earlier)
    application = school.apply()
    assert "Transferred" in school.desk.get(f"{OFFICE}{application.pk}/accept/").text
    school.accept(application, student=earlier.pk)
    student = Membership.objects.students().get()
    assert (student, student.status, student.admission_number) == (application.student, "enrolled", "9")
    assert student.user.seats.open().get().batch == school.batch
    assert guardians(student) == before


def test_an_application_does_not_lift_a_suspension(school):
    student = set_status(school.student("Mina Example"), StudentStatus.SUSPENDED, actor=school.head)
    assert "is suspended" in school.accept(school.apply(), student=student.pk).text


def download(user):
    with build_archive(user) as file, ZipFile(io.BytesIO(file.read())) as archive:
        return json.loads(archive.read("data.json")), [name for name in archive.namelist() if name.endswith(".pdf")]


@pytest.fixture
def erase(root, django_capture_on_commit_callbacks):
    def run(user):
        with django_capture_on_commit_callbacks(execute=True):
            erasure.erase(erasure.ask(user, actor=root), actor=root)

    return run


def test_a_students_download_and_erasure_have_their_application(school, stores, erase):
    application, other = school.apply(uploads=pdf()), school.apply(first_name="Zed", uploads=pdf())
    school.accept(application)
    data, files = download(application.student.user)
    assert (data["Your admission"][0]["reference"], len(files)) == (application.reference, 1)
    erase(application.student.user)
    assert (Application.objects.get(), stores.kept()) == (other, [other.documents.get().file.name])


def test_the_owner_of_an_applicants_address_can_see_and_erase_the_application(school, stores, erase):
    school.apply(uploads=pdf(), g2_first_name="Omar", g2_email="omar@example.org")
    noor, omar = make_user(email="noor@example.org", verified=False), make_user(email="omar@example.org")
    assert "Applications for a child" not in download(noor)[0] | download(omar)[0]
    erase(omar)
    assert Contact.objects.get().first_name == "Noor"
    noor.email_verified_at = timezone.now()
    noor.save()
    data, files = download(noor)
    assert (data["Documents sent with an application"][0]["filename"], files) == ("birth certificate.pdf", [])
    erase(noor)
    assert (Application.objects.count(), stores.kept()) == (0, [])


def test_an_accepted_application_outlasts_its_guardian_without_their_words(school, erase):
    application = school.apply(uploads=pdf(), message="I work nights.", g1_email="", g1_phone=PHONE)
    school.accept(application)
    noor = application.contacts.get().user
    assert len(download(noor)[1]) == 1
    erase(noor)
    application.refresh_from_db()
    assert (application.message, application.contacts.count(), application.documents.count()) == ("", 0, 1)
    assert school.desk.get(application.get_absolute_url()).status_code == 200

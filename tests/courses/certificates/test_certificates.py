import io
from datetime import UTC, date, datetime

import pytest
from pypdf import PdfReader
from qrcode import QRCode

from core.errors import Forbidden
from core.models import AuditEvent
from core.pdf import Document
from core.qr import qr_code
from courses.access.enrollment import enroll, withdraw
from courses.authoring import content
from courses.authoring.courses import delete_course, update_course
from courses.certificates import awards
from courses.models import Certificate
from courses.progress.recording import record_progress
from institutions.models import MemberRole, Plan
from tests.contracts.mobile.replies import V1, code, data
from tests.support.factories import make_course, make_institution, make_member, make_user
from tests.support.mailbox import run_jobs

ADMIN = "/staff/courses/certificate/"


def finish(user, course, lessons=None):
    for lesson in course.lessons.all()[:lessons]:
        record_progress(user, lesson, completed=True)


def earn(user, course=None):
    enroll(user, course := course or make_course("Optics"))
    finish(user, course)
    return user.certificates.get(course=course)


def act(client, action, certificate, **fields):
    return client.post(ADMIN, {"action": action, "_selected_action": certificate.pk, **fields}, follow=True)


@pytest.mark.parametrize(
    "path",
    ["/courses/{slug}/lessons/{pk}/progress", "/user/lessons/{pk}/complete", "/api/v1/lessons/{pk}/progress"],
)
def test_the_last_lesson_earns_one_through_every_contract(api, student, mailbox, path):
    enroll(student, course := make_course())
    body, counts = {"completed": True, "is_completed": True, "courseId": course.slug}, []
    for lesson in [*course.lessons.all()] * 2:
        api(student).post(path.format(slug=course.slug, pk=lesson.pk), body)
        counts.append(Certificate.objects.count())
    assert counts == [0, 1, 1, 1]
    (mail,) = mailbox.to(student.email)
    assert Certificate.objects.get().verification_url in mail.body


def test_the_finished_page_leads_to_a_page_that_anyone_can_check(pages, student):
    enroll(student, course := make_course("<b>Optics</b>", lessons=1))
    finished = pages(student).post(f"{course.lessons.get().get_absolute_url()}complete/", follow=True)
    certificate = Certificate.objects.get()
    assert certificate.get_absolute_url() in finished.text
    assert certificate.get_absolute_url() in pages(student).get("/certificates/").text
    typed = certificate.code.lower().replace("-", " ").replace("0", "o")
    page = pages().get("/certificates/verify/", {"code": typed}, follow=True).text
    assert all(words in page for words in ("is valid", "Sam Student", "&lt;b&gt;Optics"))
    assert student.email not in page
    assert "Download PDF" not in page
    assert "No certificate has this code" in pages().get("/certificates/verify/", {"code": "7KQ2"}).text
    assert pages().get("/certificates/AAAA-AAAA-AAAA/").status_code == 404


def test_it_stays_as_issued_when_the_course_grows_or_goes(api, student, root):
    certificate = earn(student, course := make_course("Optics"))
    content.create_lesson(course.modules.get(), {"title": "More"}, actor=root)
    update_course(course, {"title": "Light"}, actor=root)
    student.name = "Someone Else"
    student.save()
    assert data(api().get(f"{V1}/certificates/{certificate.code}"))["status"] == "valid"
    finish(student, course)
    delete_course(course, actor=root)
    (row,) = data(api(student).get(f"{V1}/certificates"))
    assert (row["code"], row["status"], row["course_id"]) == (certificate.code, "valid", None)
    assert (row["name"], row["course_title"]) == ("Sam Student", "Optics")
    assert api(student).get(row["pdf_url"]).content.startswith(b"%PDF")


@pytest.mark.parametrize("deleted", ["lesson", "module"])
def test_deleting_what_is_unfinished_earns_it(student, root, deleted):
    course, behind, left = make_course(), make_user(), make_user()
    module = content.create_module(course, {"title": "Extra"}, actor=root)
    lesson = content.create_lesson(module, {"title": "Extra"}, actor=root)
    for person, count in ((student, 2), (behind, 1), (left, 2)):
        enrollment = enroll(person, course)
        for done in course.lessons.exclude(pk=lesson.pk)[:count]:
            record_progress(person, done, completed=True)
    withdraw(enrollment, actor=root)
    content.delete_lesson(lesson, actor=root) if deleted == "lesson" else content.delete_module(module, actor=root)
    run_jobs()
    assert list(Certificate.objects.values_list("user", "lesson_count")) == [(student.pk, 2)]


def test_an_emptied_course_earns_nothing(api, student, root):
    enroll(student, course := make_course())
    finish(student, course, 1)
    content.delete_module(course.modules.get(), actor=root)
    run_jobs()
    assert data(api(student).get(f"{V1}/certificates")) == []


def test_free_lessons_earn_it_only_with_an_enrolment(pages, student):
    finish(student, course := make_course(lessons=[{"is_free": True}]))
    assert "Enrol to get yours" in pages(student).get(f"/learn/{course.slug}/finished/").text
    enroll(student, course)
    assert "See your certificate" in pages(student).get(f"/learn/{course.slug}/finished/").text


def test_switching_certificates_on_awards_those_who_finished(student, root):
    enroll(student, course := make_course(gives_certificate=False))
    finish(student, course)
    assert not awards.certificates_of(student)
    update_course(course, {"gives_certificate": True}, actor=root)
    run_jobs()
    assert Certificate.objects.get().user == student


def test_an_institution_issues_it_on_its_own_day(time_machine, db):
    time_machine.move_to(datetime(2031, 3, 1, 20, tzinfo=UTC))
    school = make_institution("Harbour School", plan=Plan.CATALOGUE, time_zone="Pacific/Auckland")
    certificate = earn(make_member(school))
    assert (certificate.issuer, certificate.completed_on) == ("Harbour School", date(2031, 3, 2))


def test_revoking_shows_publicly_keeps_its_reason_private_and_can_be_undone(api, pages, student, root, mailbox):
    certificate, staff = earn(student), pages(root)
    address = certificate.get_absolute_url()
    assert "This field is required" in act(staff, "revoke_selected", certificate, confirmed="").text
    act(staff, "revoke_selected", certificate, confirmed="", reason="Copied work")
    assert "is not valid" in pages().get(address).text
    assert "Copied work" not in pages().get(address).text + api().get(f"{V1}/certificates/{certificate.code}").text
    assert "Copied work" in pages(student).get(address).text
    assert "Copied work" in mailbox.to(student.email)[-1].body
    assert code(api(student).get(f"{V1}/certificates/{certificate.code}/pdf")) == (409, "CERTIFICATE_REVOKED")
    assert [row["status"] for row in data(api(student).get(f"{V1}/certificates"))] == ["revoked"]
    act(staff, "reinstate_selected", certificate)
    staff.post(f"{ADMIN}{certificate.pk}/change/", {"name": "Samira Student"})
    assert all(words in pages().get(address).text for words in ("is valid", "Samira Student"))
    assert AuditEvent.objects.filter(target_id=certificate.pk).count() == 4


def test_only_its_holder_and_its_admins_reach_it(api, pages, db):
    school, other = make_institution(plan=Plan.CATALOGUE), make_institution()
    certificate = earn(holder := make_member(school))
    admin, outsider = make_member(school, MemberRole.ADMIN), make_member(other, MemberRole.ADMIN)
    address = f"{certificate.get_absolute_url()}pdf/"
    people = (admin, outsider, make_member(school), None)
    assert [pages(person).get(address).status_code for person in people] == [200, 404, 404, 302]
    assert api(outsider).get(f"{V1}/certificates/{certificate.code}/pdf").status_code == 404
    assert [certificate.code in pages(person).get(ADMIN).text for person in (admin, outsider)] == [True, False]
    for person in (holder, outsider):
        with pytest.raises(Forbidden):
            awards.revoke(certificate, "No", actor=person)
        with pytest.raises(Forbidden):
            awards.correct_name(certificate, "Someone Else", actor=person)


@pytest.mark.parametrize(
    ("name", "font"),
    [("Zoë Łąka-Nguyễn " * 15, "NotoSansBold"), ("ليلى عبد الرحمن", "Arabic"), ("श्रुति त्रिपाठी", "NotoSansBold")],
    ids=["long Latin", "Arabic", "Devanagari"],
)
def test_the_pdf_is_one_page_in_the_name_s_script(pages, name, font):
    certificate = earn(holder := make_user(name))
    (page,) = PdfReader(io.BytesIO(pages(holder).get(f"{certificate.get_absolute_url()}pdf/").content)).pages
    fonts = set()
    text = page.extract_text(visitor_text=lambda words, _cm, _tm, used, _size: used and fonts.add(used["/BaseFont"]))
    assert any(font in used for used in fonts)
    assert certificate.code in text
    assert page["/Annots"][0]["/A"]["/URI"] == certificate.verification_url


def test_devanagari_letters_are_joined_even_after_a_latin_word():
    def glyphs(text):
        (document := Document("Names")).paragraph(text)
        return {glyph.glyph_name for glyph, _number in document.current_font.subset.items() if glyph}

    assert not glyphs("क्ष") <= glyphs("क ् ष")
    assert glyphs("क्ष") <= glyphs("Priya क्ष")


def test_a_name_that_the_fonts_lack_is_never_left_blank(pages):
    certificate = earn(holder := make_user("山田 花子"))
    reply = pages(holder).get(f"{certificate.get_absolute_url()}pdf/")
    assert (reply.status_code, "Print its web page" in reply.text) == (409, True)


def test_the_drawn_qr_code_has_the_library_s_cells():
    expected = QRCode()
    expected.add_data(address := "https://example.org/certificates/7KQ2-M9XD-4TBA/")
    dark = {(x, y) for y, row in enumerate(expected.get_matrix()) for x, cell in enumerate(row) if cell}
    assert {(x + step, y) for x, y, length in qr_code(address).runs for step in range(length)} == dark

import io
import json
import re
from zipfile import ZipFile

import pytest
from django.contrib.admin.utils import get_fields_from_path
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db.models import Sum

from accounts import profiles
from accounts.credentials import passwords
from accounts.models import Role, User
from assessments import attempts, authoring, submissions
from assessments.models import Assignment, Posed, Quiz
from core.models import AuditEvent
from courses.access.enrollment import enroll
from institutions.imports import runs
from institutions.members import people
from institutions.models import Import, MemberRole, StudentRecord
from lms.management.demo.academy import demo_password, ensure_demo
from payments.models import Payment, Statement
from payments.statements.reading import Layout, read_statement, upload_statement
from privacy import erasure
from privacy.models import ErasureRequest
from privacy.personal_data import PERSONAL_DATA, PROFILE, Erased
from tests.support.accounts import is_signed_in, log_in, with_two_factor
from tests.support.erasure import REQUESTS, decide, erase, tables_with
from tests.support.factories import PASSWORD, make_course, make_institution, make_member, make_user, picture
from tests.support.payments import buy, make_school, priced_course, publish_bank, submit
from tests.support.rosters import GUARDIAN, ROSTER, Office, as_csv, as_file

PAGE = "/account/data/"
NAME, ADDRESS = "Zoë Quarrington", "zoe.q@example.org"


def download(browser, password=PASSWORD):
    reply = browser.post(PAGE, {"action": "download", "current_password": password})
    with ZipFile(io.BytesIO(reply.getvalue())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def zoe(root):
    """Someone with an earlier name and address, a photo, a roster entry and a purchase with its proof."""
    user = make_user("Zoë Formerly", email="formerly@example.org", phone="555 0199")
    publish_bank()
    buy(user, priced_course("Astronomy"), "REF-4471", proof=picture())
    people.update_account(user, {"name": NAME, "email": ADDRESS}, actor=root)
    User.objects.filter(pk=user.pk).update(email_verified_at=user.created_at)
    profiles.set_avatar(user, picture())
    Office().roster([NAME, ADDRESS, "ZQ-901", "Year 1"], ["Other Pupil", "other@example.org", "OP-1", "Year 1"])
    return user


def test_the_table_lists_every_relation_to_a_person():
    relations = {
        f"{relation.related_model._meta.label}.{relation.field.name}"
        for relation in User._meta.get_fields(include_hidden=True)
        if relation.auto_created and not relation.concrete
    }
    missing = relations - {data.relation for data in PERSONAL_DATA}
    assert not missing, "say in privacy/personal_data.py what a download and an erasure do with these"


def test_the_table_names_real_fields_and_shows_no_secret_and_no_other_person():
    keys = {field.name for field in Posed._meta.fields} - {"text", "choices", "created_at"} | {"is_right"}
    for model, shown in [(User, PROFILE), *((data.model, data.shown) for data in PERSONAL_DATA)]:
        for path in shown.split():
            *via, field = get_fields_from_path(model, path)
            assert not field.is_relation
            assert User not in [step.related_model for step in via]
            assert not re.search("password|digest|secret|token|^data$", path)
            assert not (issubclass(field.model, Posed) and field.name in keys)
    for data in PERSONAL_DATA:
        assert get_fields_from_path(data.model, data.relation.rpartition(".")[2])[-1].related_model is User
        assert all(data.model._meta.get_field(name) for name in getattr(data, "cleared", "").split())


def test_the_download_is_readable_and_has_their_files_and_no_secret(pages, zoe, root):
    profiles.update_profile(zoe, {"bio": "<script>alert(1)</script>"}, actor=zoe)
    browser = pages(zoe)
    app = with_two_factor(zoe, keep=zoe.sign_ins.get())
    files = download(browser)
    page, data = files.pop("index.html").decode(), json.loads(files.pop("data.json"))
    assert all(word in page for word in (NAME, "Astronomy", "ZQ-901", "REF-4471", "Bank transfer", "&lt;script&gt;"))
    assert data["Payments as a student"][0]["amount"] == "49.00"
    assert set(files) == {data["Your account"][0]["avatar"], data["Payments as the payer"][0]["proof"]}
    assert files[data["Your account"][0]["avatar"]] == zoe.avatar.read()
    for hidden in (zoe.password, app.secret, app.recovery_codes[0], root.name, root.email, "Other Pupil"):
        assert hidden not in page + str(data)
    assert AuditEvent.objects.filter(action="DATA_DOWNLOADED", actor=zoe).count() == 1


def test_work_is_downloaded_without_the_answer_key_and_erased_with_its_files(
    pages, student, root, django_capture_on_commit_callbacks
):
    course = make_course()
    enroll(student, course)
    lesson = course.lessons.first()
    quiz = authoring.create_work(Quiz, lesson, {"title": "Capitals"}, actor=root)
    question = {"kind": "short_text", "text": "Capital of Peru?", "accepted": ["Lima"], "explanation": "On the coast"}
    authoring.add_questions(quiz, [authoring.draft_question(question)], actor=root)
    quiz.refresh_from_db()
    attempts.start_attempt(quiz, actor=student)
    assignment = authoring.create_work(Assignment, lesson, {"title": "Essay"}, actor=root)
    work = submissions.hand_in(assignment, "My own words", picture("my-drawing.png"), actor=student)
    files = download(pages(student))
    text = files["index.html"].decode() + files["data.json"].decode()
    assert [word in text for word in ("Peru", "My own words", "Lima", "coast")] == [True, True, False, False]
    assert files[json.loads(files["data.json"])["Assignments"][0]["file"]] == work.file.read()
    with django_capture_on_commit_callbacks(execute=True):
        erase(pages, root, student)
    assert tables_with("My own words", "my-drawing", student.name) == set()
    assert not default_storage.exists(work.file.name)


def test_an_unconfirmed_address_gets_no_roster_entry(pages):
    user = make_user(email=ADDRESS, verified=False, unverified_reach="everything")
    Office().roster([NAME, ADDRESS, "ZQ-901", "Year 1"])
    assert b"ZQ-901" not in download(pages(user))["index.html"]


@pytest.mark.parametrize("action", ["download", "erase"])
def test_both_take_the_password_and_are_limited(pages, student, action, rate_limits):
    browser, wrong = pages(student), {"action": action, "current_password": "wrong"}
    assert pages().post(PAGE, wrong).url.startswith("/sign-in")
    assert all("not your current password" in browser.post(PAGE, wrong).text for _ in range(10))
    assert browser.post(PAGE, wrong).status_code == 429
    assert not ErasureRequest.objects.exists()


def test_a_request_waits_and_can_be_withdrawn_or_declined(pages, student, root, mailbox):
    browser, admin, ask = pages(student), pages(root), {"action": "erase", "current_password": PASSWORD}
    browser.post(PAGE, ask)
    assert "Withdraw my request" in browser.post(PAGE, ask).text
    first = ErasureRequest.objects.get()
    assert str(first.pk) in mailbox.to(root.email)[-1].body
    browser.post(PAGE, {"action": "withdraw"})
    assert "no longer waiting" in decide(admin, first).text
    assert is_signed_in(browser)

    browser.post(PAGE, ask)
    second = ErasureRequest.objects.pending().get()
    assert "Say why" in decide(admin, second, "decline").text
    decide(admin, second, "decline", reason="A fee is unpaid")
    assert "A fee is unpaid" in mailbox.to(student.email)[-1].body
    assert "A fee is unpaid" in browser.get(PAGE).text


def test_only_another_platform_admin_decides(pages, student, root):
    theirs, own = erasure.ask(student, actor=student), erasure.ask(root, actor=root)
    for outsider in (student, make_member(make_institution(), MemberRole.ADMIN)):
        assert decide(pages(outsider), theirs).status_code == 403
    assert "Another platform admin" in decide(pages(root), own).text
    assert ErasureRequest.objects.pending().count() == 2


def test_a_payment_under_review_stops_it_and_nothing_changes(pages, student, root):
    publish_bank()
    submit(student, priced_course())
    browser = pages(student)
    assert "under review" in decide(pages(root), erasure.ask(student, actor=student)).text
    assert is_signed_in(browser)
    assert ErasureRequest.objects.pending().exists()


def test_erasure_leaves_no_trace_and_keeps_money_and_audit(
    pages, api, zoe, root, mailbox, django_capture_on_commit_callbacks
):
    office, browser = Office("South School"), pages(zoe, REMOTE_ADDR="192.0.2.77")
    log_in(api(REMOTE_ADDR="192.0.2.77"), zoe)
    with_two_factor(zoe)
    passwords.send_reset_link(ADDRESS)
    office.roster([NAME, "not an address", "ZQ-2", "Year 1"])
    draft = as_file(as_csv(ROSTER, ["Z. Q.", ADDRESS.upper(), "3", ""], ["Kept Pupil", "kept@example.org", "4", ""]))
    draft = runs.upload(Import.Kind.ROSTER, office.institution, draft, actor=office.admin)
    lines = as_csv(["Amount", "Description"], ["49.00", f"FROM {NAME.upper()}"])
    statement = upload_statement(publish_bank(), as_file(lines), actor=root)
    read_statement(statement, Layout({"amount": 0, "description": 1}), actor=root)
    pages(root).post("/staff/accounts/user/", {"action": "sign_out_everywhere", "_selected_action": [zoe.pk]})
    payment, events = Payment.objects.get(), set(AuditEvent.objects.values_list("pk", "action"))
    stored = [zoe.avatar.name, payment.proof.name, statement.file.name]
    words = ("Quarrington", ADDRESS, "formerly", "555 0199", "555 0100", "ZQ-901", "REF-4471", "192.0.2.77")
    assert {"core.Job.payload", "institutions.Import.sheet", "institutions.RefusedRow.cells"} <= tables_with(*words)

    with django_capture_on_commit_callbacks(execute=True):
        erase(pages, root, zoe)

    assert [mail.subject for mail in mailbox.to(ADDRESS)] == ["Your data has been erased"]
    assert tables_with(*words) == set()
    assert not any(map(default_storage.exists, stored))
    assert not is_signed_in(browser)
    assert Payment.objects.values_list("amount", "status", "receipt_number").get() == (49, "paid", "R-000001")
    assert events <= set(AuditEvent.objects.values_list("pk", "action"))
    assert AuditEvent.objects.get(action="PAYMENT_APPROVED").after["amount"] == "49.00"
    assert not Statement.objects.exists()
    assert StudentRecord.objects.get().name == "Other Pupil"
    draft.refresh_from_db()
    assert "Kept Pupil" in str(runs.importer_of(draft).table.rows)
    assert api().post("/auth/register", {"name": NAME, "email": ADDRESS, "password": PASSWORD}).status_code == 201


def test_a_namesake_keeps_their_records(pages, root):
    school = make_institution()
    leaving, staying = (make_member(school, name="Ali Khan") for _ in range(2))
    erase(pages, root, leaving)
    assert "Ali Khan" in AuditEvent.objects.get(action="MEMBER_ADDED", target_id=staying.uuid).description
    assert not AuditEvent.objects.filter(target_id=leaving.uuid, description__contains="Ali").exists()


def test_a_guardian_s_erasure_leaves_the_child_enrolled_and_a_child_s_leaves_the_guardian(pages, root, mailbox):
    office = Office()
    mina, omar = office.ward("Mina Quill"), office.ward("Omar Quill")
    guardian = User.objects.get(email=GUARDIAN)
    erase(pages, root, mina.student)
    assert tables_with("Mina") == set()
    assert guardian.ward_links.get().ward == omar.student
    erase(pages, root, guardian)
    assert mailbox.all()
    assert tables_with(GUARDIAN, guardian.name) == set()
    assert office.institution.ward_enrollments.get() == omar


def test_an_admin_files_a_request_for_a_deleted_account(pages, root):
    school, browser = make_school(), pages(root)
    people.delete_account(school.student, actor=root)
    assert "no such person" in browser.post(f"{REQUESTS}add/", {"person": "nobody"}).text
    assert "1 fee is unpaid" in browser.post(f"{REQUESTS}add/", {"person": school.student.email}, follow=True).text
    decide(browser, ErasureRequest.objects.get())
    assert school.institution.dues.get().student.name == "Erased person"


def test_the_demo_s_people_can_each_be_downloaded_and_erased(pages, db, mailbox):
    call_command("setup", "--demo", stdout=io.StringIO())
    admin = make_user(role=Role.PLATFORM_ADMIN)
    chosen = User.objects.filter(email__in=ensure_demo().values())
    Payment.objects.pending().update(status="rejected")
    money, words = Payment.objects.aggregate(Sum("amount")), []
    for user in chosen:
        words += [user.name, user.email]
        assert user.name in download(pages(user), demo_password())["index.html"].decode()
        erase(pages, admin, user)
        assert not any(each.rows_of(user).exists() for each in PERSONAL_DATA if isinstance(each, Erased))
    mailbox.all()
    assert len(words) >= 8
    assert tables_with(*words) == set()
    assert Payment.objects.aggregate(Sum("amount")) == money
    browser = pages(admin)
    for path in ("/catalog/", "/staff/payments/payment/", "/staff/core/auditevent/", "/staff/scheduling/timetable/"):
        assert browser.get(path).status_code == 200

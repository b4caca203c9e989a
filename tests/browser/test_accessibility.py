"""Every page outside admin, on the demo, as each role. `browse` fails a test on a script or policy error."""

from datetime import timedelta
from functools import partial

import pytest
from django.contrib.auth.hashers import make_password
from django.template.loader import render_to_string
from django.urls import URLResolver, get_resolver, reverse

from accounts.credentials import codes
from accounts.models import Purpose, User
from admissions import public
from assessments.models import Assignment, Attempt, Quiz
from courses.models import Course, Lesson, LessonQuestion
from families import subscriptions
from institutions.models import Batch, Listing
from institutions.students import credentials
from lms.management.demo.academy import ensure_demo
from messaging.models import Thread
from notifications.models import Notification
from payments.models import PassPlan, PaymentStatus
from scheduling import schedule
from scheduling.models import Announcement
from tests.browser.conftest import PHONE
from tests.browser.inspection import Inspector
from tests.support.accounts import App
from tests.support.factories import PASSWORD, platform_admin

DOWNLOADS = """
    announcement_attachment api_schema certificate_pdf class_feed course_file family_attachment payment_proof
    payment_receipt public_file submitted_file teach_gradebook_csv teach_gradebook_xlsx teach_month_register
    message_attachment student_photo
"""
POSTS = """
    account_photo account_sign_out_all account_sign_out_device class_change_withdraw enroll family_mail
    lesson_complete lesson_question_act lesson_watch quiz_autosave quiz_start review_delete teach_allow_attempt
    teach_announcement_delete teach_holiday_delete teach_move_approve teach_move_reject
    inbox_read_all notification_read sent_again student_note_add student_note_delete accept_link decline_link
"""
REDIRECTS = "family_inbox family_notification family_thread google_callback google_login learn notification"
FRAGMENTS = "latest_reviews teach_announcement_reach"
CHANNELS = "gateway_reply gateway_report push_off push_on push_state service_worker twilio_reply twilio_report"
NOT_PAGES = set(f"{DOWNLOADS} {POSTS} {REDIRECTS} {FRAGMENTS} {CHANNELS}".split())

MECHANICS, PYTHON, WRITING = "mechanics-motion-and-forces", "python-first-steps", "clear-writing"
HOUR = timedelta(hours=1)


def url_names(resolver):
    for pattern in resolver.url_patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        elif pattern.namespace != "admin":
            yield from url_names(pattern)


def person(name):
    return User.objects.get(email=f"{name}@example.org")


def send(page, button, **fields):
    for name, value in fields.items():
        page.fill(f"main [name={name}]:visible", value)
    with page.expect_navigation():
        page.locator("main").get_by_role("button", name=button).first.click()


@pytest.mark.postgresql_pass
def test_every_page_is_accessible(browse, root, home):
    ensure_demo()
    User.objects.exclude(password__startswith="!").update(password=make_password(PASSWORD))
    inspector = Inspector()
    # Without motion, no colour is caught halfway from light to dark.
    phone_of = partial(browse, viewport=PHONE, reduced_motion="reduce")
    for tour in (visitor, applicant, newcomer, customer, student, teacher, guardian, ward, admin):
        tour(phone_of, inspector)
    assert not inspector.violations, "\n".join(inspector.violations)
    # test_api_reference.py inspects the reference, whose policy reports `browse` would not let pass.
    names = set(url_names(get_resolver())) - {None, "api_reference"}
    assert names - inspector.url_names == NOT_PAGES, "Visit each new page in a tour, or list it as not a page."


def test_the_inspector_finds_what_is_wrong_in_either_scheme(browse):
    page, inspector = browse(viewport=PHONE), Inspector()
    page.set_content("""<html lang="en"><title>Faults</title><button></button><hr width="400"><p>Dim at night</p>
        <style>button { padding: 1rem } @media (prefers-color-scheme: dark) { p { color: #eee } }</style>""")
    inspector.check(page)
    for violation, fault in zip(
        inspector.violations, ["too wide", "light: button-name", "dark: color-contrast"], strict=True
    ):
        assert fault in violation


def visitor(phone_of, inspector):
    page = phone_of()
    visit = partial(inspector.visit, page)
    for name in ("home", "catalog", "verify_certificate", "family_link_sent", "family_slip", "family_sign_in"):
        visit(name)
    page.get_by_label("Email or phone number").fill("+1 202 555 0199")
    send(page, "Send me a link or code")
    visit("family_code")
    visit("course", MECHANICS)
    visit("lesson", MECHANICS, Lesson.objects.filter(course__slug=MECHANICS, type="video").first().pk)
    for address in ("/no-such-page", "/?%00", "/api/auth/verify-email?token=spent&email=sam@example.org"):
        assert page.goto(address).status in (400, 404)
        inspector.check(page)
    refusal = render_to_string("not_received.html", {"status": 413, "reason": "That is too large."})
    page.route("**/too-large", lambda route: route.fulfill(content_type="text/html", body=refusal))
    page.goto("/too-large")
    inspector.check(page)
    page.route("**/broken", lambda route: route.fulfill(content_type="text/html", body=render_to_string("500.html")))
    page.goto("/broken")
    inspector.check(page)


def applicant(phone_of, inspector):
    page, batch = phone_of(), Batch.objects.get(name="Physics evening")
    Batch.objects.filter(pk=batch.pk).update(listing=Listing.PUBLIC)
    public.update_form(batch.institution, {"is_open": True}, actor=platform_admin())
    for name in ("admission_batches", "admission_apply"):
        inspector.visit(page, name, batch.institution.slug)
    send(page, "Send the application", first_name="Ada", g1_first_name="Eve")
    inspector.check(page)
    send(page, "Send the application", g1_email="eve@example.org")
    inspector.visit(page, "admission_sent", batch.institution.slug)


def newcomer(phone_of, inspector):
    page = phone_of()
    visit = partial(inspector.visit, page)
    visit("account_signup")
    send(page, "Create account", name="Nia Newcomer", email="nia@example.org", password=PASSWORD)
    visit("account_check_mail")
    page.goto(reverse("account_login"))
    send(page, "Sign in", login="nia@example.org", password="not-her-password")
    inspector.check(page)
    for name in ("account_resend", "account_reset_password", "account_reset_password_done"):
        visit(name)
    visit("account_reset", query=f"token={codes.issue_link(person('nia'), Purpose.RESET, HOUR)}")
    inspector.visit(phone_of(User.objects.get(name="Ana Muestra", email__isnull=False)), "join_institution")
    inspector.visit(phone_of(person("paola.esempio")), "join_institution")


def customer(phone_of, inspector):
    page = phone_of(lena := person("learner"))
    visit = partial(inspector.visit, page)
    visit("checkout", MECHANICS, query="coupon=MISTYPED")
    visit("checkout_pass", PassPlan.objects.first().pk)
    visit("payments")
    for status in (PaymentStatus.PENDING, PaymentStatus.REJECTED):
        visit("payment", lena.payments.filter(status=status).first().uuid)
    for name in ("account_profile", "account_change_password", "account_devices", "account_data", "account_logout"):
        visit(name)
    visit("teach", status=403)
    locked = Course.objects.get(slug=MECHANICS).lessons.latest("module__order", "order")
    visit("lesson", MECHANICS, locked.pk, status=403)


def student(phone_of, inspector):
    page = phone_of(sam := person("student"))
    visit = partial(inspector.visit, page)
    for name in ("dashboard", "grades", "certificates", "account_card", "fees"):
        visit(name)
    for name in ("classes", "class_attendance", "class_change", "class_calendar", "announcements"):
        visit(name)
    visit("announcement", Announcement.objects.get(title__startswith="Bring a ball").pk)
    visit("checkout_due", sam.dues.latest("due_on").pk)
    visit("course_finished", WRITING)
    visit("certificate", sam.certificates.get().code)
    visit("reviews", PYTHON)
    question = LessonQuestion.objects.get(author=sam)
    visit("lesson_questions", PYTHON, question.lesson_id)
    visit("lesson_question", question.pk)
    visit("assignment", Assignment.objects.get(lesson__course__slug=MECHANICS).pk)
    visit("lesson", PYTHON, Quiz.objects.get(lesson__course__slug=PYTHON).lesson_id)
    send(page, "Start the quiz")
    inspector.check(page)
    visit("quiz_attempt", sam.quiz_attempts.get(quiz__lesson__course__slug=WRITING, is_passed=True).pk)


def teacher(phone_of, inspector):
    visit = partial(inspector.visit, phone_of(person("teacher")))
    for name in ("", "_attention", "_holidays", "_moves", "_announcements", "_announce", "_questions", "_marking"):
        visit(f"teach{name}")
    batch = Batch.objects.get(name="Physics evening")
    for name in ("teach_batch", "teach_classes", "teach_class_add", "class_list"):
        visit(name, batch.pk)
    visit("teach_student", batch.institution.memberships.get(user=person("student")).pk)
    for name in ("teach_class", "teach_register"):
        visit(name, batch.pk, schedule.classes_today([batch.timetable])[0].key)
    attempt = Attempt.objects.filter(quiz__lesson__course__slug=MECHANICS).earliest("created_at")
    visit("sent")
    visit("sent_event", Notification.objects.filter(sender=person("teacher"), kind="announcement").first().pk)
    visit("teach_grades")
    visit("teach_gradebook", MECHANICS)
    visit("teach_student_grades", MECHANICS, attempt.student.uuid)
    visit("teach_attempt", attempt.pk)
    visit("teach_quiz", attempt.quiz_id)
    visit("teach_mark", person("student").submissions.get(assignment__lesson__course__slug=MECHANICS).pk)


def guardian(phone_of, inspector):
    page, noor = phone_of(), person("guardian")
    visit = partial(inspector.visit, page)
    visit("family_enter", query=f"token={codes.issue_link(noor, Purpose.SIGN_IN, HOUR)}")
    send(page, "Continue")
    for name in ("family", "inbox", "notification_choices"):
        visit(name)
    for name in ("week", "attendance", "progress", "announcements", "fees"):
        visit(f"family_{name}", User.objects.get(username="mina").uuid)
    visit("message_threads")
    visit("message_students")
    visit("message_new", User.objects.get(username="mina").uuid)
    visit("message_thread", Thread.objects.get(guardian=noor, teacher=None).pk)
    page.goto(subscriptions.unsubscribe_link(noor, next(iter(subscriptions.Topic))))
    inspector.check(page)


def ward(phone_of, inspector):
    page, pia = phone_of(), User.objects.get(name="Pia Exemplo")
    secret = credentials.issue([pia.pk])[pia.pk]
    inspector.visit(page, "first_sign_in")
    send(page, "Continue", code=secret.code, password=secret.password)
    inspector.visit(page, "choose_username")
    inspector.visit(phone_of(User.objects.get(username="mina")), "dashboard")


def admin(phone_of, inspector):
    page = phone_of(rita := person("registrar"))
    inspector.visit(page, "unreached")
    batch = Batch.objects.get(name="Physics evening")
    inspector.visit(page, "batch_cards", batch.pk)
    inspector.visit(page, "student_card", batch.institution.memberships.get(user=person("student")).pk)
    inspector.visit(page, "account_two_factor")
    app = App(page.inner_text(".copy code").replace(" ", ""))
    send(page, "Turn on", otp=app.code(0), current_password=PASSWORD)
    inspector.check(page)
    inspector.visit(page, "account_two_factor")
    inspector.check(phone_of(rita))

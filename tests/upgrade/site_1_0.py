"""The fictional site in 1.0's backup, lived through day by day with 1.0's own operations.

This runs on a checkout of 1.0 and never on today's code, so its imports stay as they are when modules move.
"""

import re
import shutil
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from types import SimpleNamespace

import time_machine
from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from courses.bunny import tracking, uploads
from django.contrib.auth.models import Group, Permission
from django.core import mail
from django.core.management import call_command
from django.test import Client, override_settings
from django.utils import timezone
from lms.family import entry, subscriptions, summaries
from lms.models import Thresholds, Topic
from lms.privacy import erasure

from accounts import devices, passwords, profiles, registration, sign_ins, tokens, verification
from accounts.models import Role, SignIn, User
from assessments import attempts, submissions
from core import jobs
from core.mail import Mail, queue_mail
from core.models import Job
from courses import assignments, certificates, enrollment, passes, progress, questions, reviews
from courses.archive.importing import import_course
from courses.archive.trees import zip_tree
from courses.authoring import content
from institutions import admins, batches, cards, invitations, lifecycle, memberships, rosters, seats, suspension, wards
from institutions.imports import runs
from institutions.models import Institution
from payments import checkout, fees, offers, review
from payments.models import Coupon, PassPlan
from payments.statements import matching, reading
from scheduling import announcements, attendance, changes, classes, feeds, guests, holidays, schedule, timetables
from scheduling import vocabulary as words
from tests.support import PASSWORD
from tests.support.accounts import with_two_factor
from tests.support.assessments import make_assignment, make_quiz
from tests.support.authoring import RICH_COURSE, zipped
from tests.support.bunny import Bunny
from tests.support.factories import make_course, picture
from tests.support.filling import empty_tables
from tests.support.mailbox import run_jobs
from tests.support.payments import publish_bank, submit
from tests.support.rosters import ROSTER, WARDS, as_csv, as_file

from .browsing import plain_static_files

TERM_BEGINS = date(2026, 2, 2)
#: Each ward's name, date of birth, and guardian.
CHILDREN = {
    "mina": ("Mina Example", "2014-03-21", "noor"),
    "tariq": ("Tariq Example", "2016-07-14", "noor"),
    "lio": ("Lio Müster", "2014-11-30", "karl"),
    "pia": ("Pia Exemplo", "2015-01-25", "joana"),
    "ravi": ("Ravi Namuna", "2013-05-19", "meera"),
    "kai": ("Kai Namuna", "2012-02-29", "meera"),
    "zoya": ("Zoya Primer", "2015-09-17", "joana"),
}
GUARDIANS = {
    "noor": "Noor Example",
    "idris": "Idris Example",
    "karl": "Karl Müster",
    "joana": "Joana Exemplo",
    "meera": "Meera Namuna",
}
SIGNED_IN = "root rita dean tara omar sam amina bruno chen mina noor idris meera lena mateo rosa".split()  # noqa: SIM905


def make(folder):
    """Fill an empty site, and give the ids and secrets that the questions need."""
    now = timezone.now()
    with (
        time_machine.travel(datetime(2024, 8, 20, 14, tzinfo=UTC)) as clock,
        Bunny() as bunny,
        override_settings(ADMIN_EMAIL="root@example.org", ADMIN_PASSWORD=PASSWORD, **bunny.environment),
        plain_static_files(),
    ):
        call_command("setup")
        story = Story(clock, bunny)
        story.earlier_years()
        story.term(until=now.date())
        clock.move_to(now - timedelta(minutes=10))
        story.last_minutes()
        assert timezone.now() < now
        shutil.rmtree(folder / "course", ignore_errors=True)
        call_command("export_course", story.course.maps.slug, folder / "course")
    assert empty_tables() == []
    assert set(Job.objects.filter(status="waiting").values_list("kind", flat=True)) == set(jobs.KINDS)
    return story.issued()


class Story:
    def __init__(self, clock, bunny):
        self.clock, self.bunny, self.secrets = clock, bunny, {}
        self.who, self.batch, self.course, self.row = (SimpleNamespace() for _kind in range(4))
        self.root = self.who.root = User.objects.get()
        # The school's clocks change during the term. The college's day begins before UTC's.
        details = {"name": "Example School", "time_zone": "America/New_York", "phone": "555 0100"}
        self.school = lifecycle.update_institution(Institution.objects.home(), details, actor=self.root)
        self.office = self.member(self.school, "admin", "Rita Registrar")

    def issued(self):
        def ids(rows):
            return {name: str(getattr(row, "uuid", row.pk)) for name, row in vars(rows).items()}

        permissions = Permission.objects.filter(content_type__app_label="lms")
        return {
            "people": ids(self.who),
            "batches": ids(self.batch),
            "courses": {name: course.slug for name, course in vars(self.course).items()},
            "rows": ids(self.row) | {"school": str(self.school.pk), "college": str(self.college.pk)},
            "permissions": sorted(permissions.values_list("pk", flat=True)),
            "password": PASSWORD,
            "bunny_videos": self.bunny.videos,
            **self.secrets,
        }

    def on(self, day, hour=14):
        self.clock.move_to(datetime.combine(day, time(hour), UTC))

    def person(self, name, role=Role.STUDENT, domain="example.org", **fields):
        short = name.split()[0].lower()
        fields = {"email": f"{short}@{domain}", "email_verified_at": timezone.now(), **fields}
        user = registration.create_account(name=name, role=role, password=PASSWORD, **fields)
        setattr(self.who, short, user)
        return user

    def member(self, institution, role, name, **fields):
        user = self.person(name, memberships.HEADLINE_ROLES[role], **fields)
        memberships.add_member(institution, user, role, actor=self.root, owns_account=True)
        return user

    def membership(self, user):
        return self.school.memberships.get(user=user)

    def mailed(self, address, pattern):
        run_jobs()
        found = [match for each in mail.outbox if each.to == [address] and (match := re.search(pattern, each.body))]
        return found[-1][1]

    def link(self, address):
        return self.mailed(address, r"http://testserver(/\S*token=\S+)")

    def enrol(self, child, year, grade, status=None, guardian=None):
        name, born, first_guardian = CHILDREN[child]
        guardian = guardian or first_guardian
        address = f"{guardian}@example.org"
        # An address of her own is what tells the import that a second guardian's child is the same one.
        own = "mina@example.org" if child == "mina" else ""
        sheet = as_csv(WARDS, (name, born, own, grade, f"{year}-{year + 1}", GUARDIANS[guardian], address))
        assert not runs.import_now("wards", self.school, as_file(sheet), actor=self.office).refused_rows.exists()
        enrolled = self.school.ward_enrollments.get(student__name=name, academic_year__startswith=year)
        setattr(self.who, child, enrolled.student)
        setattr(self.who, guardian, User.objects.get(email=address))
        if status:
            self.set_ward(child, year, status)
        return enrolled

    def set_ward(self, child, year, status):
        enrolled = getattr(self.who, child).ward_enrollments.get(academic_year__startswith=year)
        wards.update_enrollment(enrolled, {"status": status}, actor=self.office)

    def temporary_credentials(self, guardian):
        return [self.mailed(f"{guardian}@example.org", rf"Temporary {each}: (\S+)") for each in ("code", "password")]

    def earlier_years(self):
        who = self.who
        self.enrol("mina", 2024, "5")
        code, password = self.temporary_credentials("noor")
        token = post("/api/auth/temp-login", tempCode=code, password=password).json()["data"]["accessToken"]
        post("/api/auth/change-temp-password", token, tempCode=code, newUsername="mina", newPassword=PASSWORD)
        self.enrol("ravi", 2024, "6", "active")
        # Nobody ever closed his year or opened another.
        self.enrol("kai", 2024, "8", "active")

        self.on(date(2025, 8, 20))
        self.set_ward("mina", 2024, "graduated")
        self.enrol("mina", 2025, "6")
        self.enrol("mina", 2025, "6", guardian="idris")
        self.enrol("ravi", 2025, "7", "active")
        self.enrol("lio", 2025, "6", "active")
        self.enrol("pia", 2025, "5", "active")
        # He never signs in, so he stays pending while he is seated, marked and billed.
        self.enrol("tariq", 2025, "4")
        wards.delete_enrollment(self.enrol("zoya", 2025, "5"), actor=self.office)
        for guardian in (who.noor, who.idris, who.meera):
            verification.mark_verified(guardian)
            passwords.set_password(guardian, PASSWORD, actor=guardian)
        verification.mark_verified(who.karl)
        subscriptions.choose(who.idris, {"absences": False})
        subscriptions.choose(who.karl, {"summary": False})
        run_jobs()

        self.on(date(2026, 1, 26))
        for name in ("Tara Sample", "Omar Placeholder", "Ines Ejemplo"):
            self.member(self.school, "teacher", name)
        for name in ("Sam Example", "Amina Sample", "Bruno Exemplo", "Chen", "Dalia Mock", "Emre Örnek"):
            self.member(self.school, "student", name)
        for name in ("Lena Example", "Mateo Muestra", "Otto Esimerkki"):
            self.person(name)
        profiles.set_avatar(who.sam, picture())
        self.write_courses()
        self.open_college()
        self.open_shop()

    def write_courses(self):
        course, who, row = self.course, self.who, self.row
        course.writing = make_course("Clear writing", slug="writing", instructor=who.omar, lessons=[{}, {}])
        lessons = [{"is_preview": True}, {}, {}]
        priced = {"price": Decimal("49.99"), "access_days": 30}
        course.physics = make_course("Motion", slug="motion", instructor=who.tara, lessons=lessons, **priced)
        course.music = make_course("Reading music", slug="music", price=Decimal(30), lessons_in_order=True)
        content.update_module(course.music.modules.get(), {"opens_after_days": 7}, actor=self.root)
        course.draft = make_course("Prisms", slug="prisms", is_published=False)
        with zip_tree(zipped(RICH_COURSE)) as tree:
            course.maps = import_course(tree, actor=self.root).course
        first, second, third = course.physics.lessons.order_by("order")
        row.lesson, row.paid_lesson = first, second
        row.quiz = make_quiz(second, title="Forces", is_required=True, attempt_limit=2)
        row.timed_quiz = make_quiz(third, "Snow is white. {TRUE}", title="Against the clock", minutes=30)
        due_at = datetime(2026, 2, 20, 22, tzinfo=UTC)
        row.assignment = make_assignment(first, title="Drop a ball", points=20, due_at=due_at)

    def open_college(self):
        who, domain = self.who, "college.example.org"
        terms = {"contract_start": timezone.now(), "contract_end": timezone.now() + timedelta(days=365)}
        details = {"name": "Sample College", "code": "SAMPLE", "domains": [domain], "time_zone": "Asia/Kolkata"}
        college = self.college = lifecycle.create_institution(details | terms | {"plan": "catalogue"}, actor=self.root)
        dean = self.member(college, "admin", "Dean Ornek", domain=domain)
        vera = self.member(college, "teacher", "Vera Voorbeeld", domain=domain)
        memberships.update_member(vera.memberships.get(), {"honorific": "Prof", "department": "Physics"}, actor=dean)
        cards.issue_card_id(vera.memberships.get(), actor=dean)
        self.batch.first_year = batches.create_batch(college, {"name": "First year", "capacity": 30}, actor=dean)
        sheet = as_csv(
            ROSTER,
            ("Rosa Ejemplo", f"rosa@{domain}", "00101", "First year"),
            ("Björn Exempel", f"bjorn@{domain}", "00102", "First year"),
            ("Ana Muestra", f"ana@{domain}", "00103", "First year"),
            ("Umar Namoona", f"umar@{domain}", "00104", "First year"),
            # A student of the school already, whom the roster links under another name.
            ("Chen Demo", who.chen.email, "00105", "First year"),
            ("Dev Namuna", "", "00106", "First year"),
        )
        runs.import_now("roster", college, as_file(sheet), actor=dean)
        rosters.claim(self.person("Rosa Ejemplo", domain=domain), "00101")
        cards.issue_card_id(who.rosa.memberships.get(), actor=dean)
        rosters.claim(self.person("Umar Namoona", domain=domain), "00104")
        self.person("Ana Muestra", domain=domain)
        assignments.assign_course(college, self.course.writing, self.batch.first_year, actor=dean)
        closed = lifecycle.create_institution({"name": "Closed Academy", "code": "CLOSED"}, actor=self.root)
        self.member(closed, "student", "Wen Demo")
        lifecycle.update_institution(closed, {"is_active": False}, actor=self.root)
        self.secrets["card_ids"] = {
            name: User.objects.get(pk=getattr(who, name).pk).card_id for name in ("vera", "rosa")
        }

    def open_shop(self):
        publish_bank(None, "0000 1111")
        self.bank = publish_bank(self.school, "0000 2222")
        publish_bank(self.college, "0000 3333")
        for values in (
            {"code": "WELCOME20", "percent_off": 20, "max_uses": 2},
            {"code": "GIFT", "percent_off": 100, "max_uses": 1},
            {"code": "FIVEOFF", "amount_off": Decimal(5), "currency": "USD", "scope": "passes"},
        ):
            offers.create_offer(Coupon, values, actor=self.root)
        plan = {"name": "Monthly pass", "price": Decimal(25), "access_days": 30}
        self.row.plan = offers.create_offer(PassPlan, plan, actor=self.root)

    def pattern(self, weekdays, hour):
        return {
            "days": words.ensure_working_days(self.school, "", weekdays.split(), actor=self.office),
            "times": words.ensure_working_time(self.school, time(hour), time(hour + 1, 30), actor=self.office),
        }

    def open_batch(self, name, subject, teacher, weekdays, hour, students, **values):
        values |= self.pattern(weekdays, hour) | {"name": name, "capacity": 10, "teacher": teacher}
        values["subject"] = words.ensure_subject(self.school, subject, actor=self.office)
        batch = timetables.create_timetabled_batch(self.school, values, actor=self.office).batch
        for student in students.split():
            seats.take_seat(batch, getattr(self.who, student), actor=self.office)
        return batch

    def fee(self, batch, name, amount, first_due_on, **values):
        values |= {"name": name, "amount": Decimal(amount), "first_due_on": first_due_on}
        return fees.create_fee(batch, values, actor=self.root)

    def due(self, student, title):
        return student.dues.get(title__regex=title)

    def cash(self, student, title):
        return checkout.record_cash(student, self.due(student, title), actor=self.office)

    def buy(self, payer, item, **options):
        return review.approve_payment(submit(payer, item, **options), actor=self.root)

    def sit(self, student, quiz, *, slips, finish=True):
        attempt = attempts.start_attempt(quiz, actor=student)
        given = {}
        for answer in attempt.answers.all()[slips:]:
            typed = answer.accepted[0] if answer.accepted else str(answer.value or "")
            given[answer.number] = (
                attempts.Given(answer.right_choices) if answer.options else attempts.Given(typed=typed)
            )
        attempts.save_answers(attempt, given, actor=student)
        return attempts.submit_attempt(attempt, actor=student) if finish else attempt

    def study(self, student, course, lessons):
        for lesson in course.lessons.order_by("order")[:lessons]:
            progress.record_progress(student, lesson, completed=True, watched_seconds=120)

    def class_on(self, batch, day):
        (session,) = schedule.classes_on(timetables.timetable_of(batch), day)
        return session

    def term(self, until):
        events = {
            TERM_BEGINS: self.first_day,
            date(2026, 2, 6): self.first_payments,
            date(2026, 2, 12): self.coursework,
            date(2026, 2, 25): self.comings_and_goings,
            date(2026, 3, 5): self.changes_of_plan,
            date(2026, 3, 12): self.second_month,
        }
        for day in (TERM_BEGINS + timedelta(days) for days in range((until - TERM_BEGINS).days)):
            self.on(day)
            events.get(day, lambda: None)()
            fees.raise_all_dues()
            # The last week's summaries are left for the final minutes, to be still waiting.
            if day < until - timedelta(days=until.weekday()):
                summaries.queue_summaries()
            self.on(day, 23)
            self.take_registers(day)
            self.clock.shift(timedelta(hours=2))
            run_jobs()
        jobs.prune()

    def take_registers(self, day):
        # Nobody took them on the 11th, so those classes have no rows.
        if day == date(2026, 2, 11):
            return
        running = self.school.batches.existing().filter(is_active=True).order_by("name")
        for session in schedule.classes_between([batch.timetable for batch in running], day, day):
            if session.is_on:
                marks = {}
                for place, student in enumerate(attendance.roll(session)):
                    is_absent = (day.day + place) % 6 == 0 or (student == self.who.lio and day >= date(2026, 3, 9))
                    marks[student.uuid] = "absent" if is_absent else "present"
                attendance.mark_class(session, marks, actor=session.batch.timetable.teacher)

    def first_day(self):
        who, batch, office = self.who, self.batch, self.office
        online = {"mode": "online", "meeting_link": "https://meet.example.org/evening", "last_day": date(2026, 4, 30)}
        morning = "amina bruno mina tariq lio ravi"
        batch.morning = self.open_batch("Physics morning", "Physics", who.tara, "MON WED", 9, morning)
        batch.evening = self.open_batch("Physics evening", "Physics", who.omar, "TUE", 17, "sam chen dalia", **online)
        batch.guitar = self.open_batch("Guitar", "Guitar", who.ines, "SAT", 10, "sam mina pia emre")
        batch.chess = self.open_batch("Chess club", "Chess", who.tara, "FRI", 15, "sam", last_day=date(2026, 2, 20))
        batch.choir = self.open_batch("Choir", "Singing", who.omar, "THU", 12, "amina")
        for each in (batch.morning, batch.evening):
            assignments.assign_course(self.school, self.course.physics, each, actor=self.root)
        assignments.assign_course(self.school, self.course.writing, actor=office)
        self.tuition = self.fee(batch.morning, "Tuition", "40.50", date(2026, 2, 10))
        self.fee(batch.evening, "Tuition", "55", date(2026, 2, 28))
        self.fee(batch.guitar, "Strings", "12.35", date(2026, 2, 15), schedule="once", currency="EUR")
        self.fee(batch.first_year, "Laboratory", "1500", date(2026, 2, 20), schedule="once", currency="INR")
        holidays.declare_holiday(self.school, date(2026, 2, 16), date(2026, 2, 18), reason="Half term", actor=office)
        holidays.declare_holiday(self.school, date(2026, 4, 3), date(2026, 4, 10), reason="Spring break", actor=office)
        notice = {"title": "Welcome back", "body": "Term begins today.", "audience": "all", "is_broadcast": True}
        announcements.mark_read(
            announcements.announce(self.school, notice | {"is_pinned": True}, actor=office), who.sam
        )

    def first_payments(self):
        who, row, course = self.who, self.row, self.course
        row.transfer = self.buy(who.noor, self.due(who.mina, "Tuition"), reference="NOOR-4801", proof=picture())
        row.cash = self.cash(who.tariq, "Tuition")
        row.euros = self.cash(who.sam, "Strings")
        row.of_the_erased = self.cash(who.emre, "Strings")
        self.cash(who.amina, "Tuition")
        self.cash(who.sam, "Tuition")
        row.refunded_fee = review.refund_payment(self.cash(who.ravi, "Tuition"), "Paid twice.", actor=self.office)
        fees.waive_due(self.due(who.chen, "Tuition"), "Scholarship.", actor=self.office)
        row.rupees = self.buy(who.rosa, self.due(who.rosa, "Laboratory"))
        # Its thirty days run out before the backup.
        row.with_coupon = self.buy(who.lena, course.physics, coupon_code="WELCOME20")
        row.refunded_course = review.refund_payment(self.buy(who.lena, course.music), "A mistake.", actor=self.root)
        row.gift = submit(who.otto, course.music, coupon_code="GIFT")
        row.rejected = review.reject_payment(submit(who.mateo, course.music), "Never arrived.", actor=self.root)

    def coursework(self):
        who, row, course = self.who, self.row, self.course
        row.failed_attempt = self.sit(who.sam, row.quiz, slips=4)
        row.passed_attempt = self.sit(who.sam, row.quiz, slips=1)
        self.sit(who.mina, row.quiz, slips=0)
        self.sit(who.bruno, row.quiz, slips=2)
        for slips in (5, 3):
            self.sit(who.amina, row.quiz, slips=slips)
        attempts.allow_another_attempt(row.quiz, who.amina, actor=who.tara)
        first = submissions.hand_in(row.assignment, "g is 3.", actor=who.sam)
        submissions.mark_submission(first, Decimal(8), "Try again.", is_reopened=True, actor=who.omar)
        row.submission = submissions.hand_in(row.assignment, "g is 9.6.", picture("drop.png"), actor=who.sam)
        submissions.mark_submission(row.submission, Decimal("17.5"), "Clear working.", actor=who.omar)
        self.study(who.sam, course.physics, 3)
        self.study(who.mina, course.physics, 2)
        self.study(who.lena, course.physics, 1)
        enrollment.enroll(who.lena, course.writing)
        for student in (who.bruno, who.lena, who.rosa):
            self.study(student, course.writing, 2)
        self.study(who.amina, course.writing, 1)
        certificates.revoke(who.lena.certificates.get(), "Someone else did the work.", actor=self.root)
        certificates.correct_name(who.rosa.certificates.get(), "Rosa María Ejemplo", actor=self.root)
        self.secrets["certificates"] = {
            name: getattr(who, name).certificates.get().code for name in ("sam", "bruno", "lena", "rosa")
        }
        reviews.write_review(course.physics, 5, "Clear, and well paced.", actor=who.sam)
        reviews.moderate_review(
            reviews.write_review(course.physics, 1, "", actor=who.lena), is_hidden=True, actor=self.root
        )
        asked = questions.ask(row.lesson, "Why do both balls land together?", actor=who.sam)
        questions.endorse(questions.answer(asked, "The same g.", actor=who.amina), is_endorsed=True, actor=who.tara)
        row.question = asked
        notice = {"title": "Bring a stopwatch", "body": "We time a falling ball.", "urgency": "high"}
        told = announcements.announce(
            self.school, notice, batches=[self.batch.morning], uploads=[picture("ball.png")], actor=who.tara
        )
        row.attachment = told.attachments.get()

    def comings_and_goings(self):
        who, batch, office = self.who, self.batch, self.office
        # In the middle of a month that she has paid for, on a day when her old batch has a class.
        move = changes.request_change(batch.morning, batch.evening, "My shifts have changed.", actor=who.amina)
        for teacher in (who.tara, who.omar):
            changes.review_as_teacher(move, approve=True, actor=teacher)
        # He leaves owing February.
        suspension.dismiss_member(self.membership(who.bruno), actor=office)
        seats.leave_seat(batch.evening, who.chen, actor=office)
        # His status changes and his seat does not.
        self.set_ward("ravi", 2025, "transferred")
        batches.update_batch(batch.chess, {"is_active": False}, actor=office)
        seats.leave_seat(batch.choir, who.amina, actor=office)
        batches.delete_batch(batch.choir, actor=office)
        rosters.delete_record(self.college.student_records.get(claimed_by=who.umar), actor=who.dean)
        classes.add_class(batch.morning, date(2026, 2, 27), time(13), time(14), actor=who.tara)
        classes.add_class(batch.morning, date(2026, 3, 2), time(14), time(15), actor=who.tara)
        moved = {"day": date(2026, 3, 5), "starts": time(11), "ends": time(12)}
        classes.change_class(self.class_on(batch.morning, date(2026, 3, 4)), moved, actor=who.tara)
        classes.change_class(self.class_on(batch.guitar, date(2026, 2, 28)), {"is_cancelled": True}, actor=who.ines)
        fees.update_fee(self.tuition, {"amount": Decimal("42.75")}, actor=office)
        submissions.hand_in(self.row.assignment, "Late, sorry.", actor=who.mina)

    def changes_of_plan(self):
        who, batch, office = self.who, self.batch, self.office
        # A new day, time and teacher, after classes were held under the old ones.
        timetables.set_timetable(batch.guitar, self.pattern("FRI", 16) | {"teacher": who.omar}, actor=office)
        suspension.dismiss_member(self.membership(who.ines), actor=office)
        seats.take_seat(batch.evening, who.chen, actor=office)
        suspension.suspend_member(self.membership(who.dalia), actor=office)
        self.enrol("mina", 2026, "7")
        # Withdrawn from this year, yet active in the next.
        self.enrol("pia", 2026, "6", "active")
        self.set_ward("pia", 2025, "withdrawn")
        for day, reason, decision in ((10, "Conference", True), (24, "Fair", False), (31, "Wedding", None)):
            holiday = holidays.declare_holiday(batch.evening, date(2026, 3, day), reason=reason, actor=who.omar)
            if decision is not None:
                holidays.decide_holiday(holiday, approve=decision, actor=office)
        mistaken = holidays.declare_holiday(self.school, date(2026, 3, 23), reason="A mistake", actor=office)
        holidays.delete_holiday(mistaken, actor=office)
        erasure.erase(erasure.ask(who.emre, actor=self.root), actor=self.root)
        erasure.decline(erasure.ask(who.bruno, actor=who.bruno), "February is still owed.", actor=self.root)
        erasure.withdraw(erasure.ask(who.mateo, actor=who.mateo), actor=who.mateo)

    def second_month(self):
        who, row, batch = self.who, self.row, self.batch
        row.matched = submit(who.noor, self.due(who.tariq, "March"), "NOOR-5902")
        lines = "Date,Description,Amount\n2026-03-12,Transfer NOOR-5902,42.75\n2026-03-12,Nobody knows,9.99\n"
        statement = reading.upload_statement(self.bank, as_file(lines, "march.csv"), actor=self.office)
        layout = reading.Layout({"date": 0, "description": 1, "amount": 2}, "USD", ".", "ymd")
        row.statement = reading.read_statement(statement, layout, actor=self.office)
        assert matching.approve_matches(statement, [str(row.matched.pk)], actor=self.office)
        row.pending = submit(who.noor, self.due(who.mina, "March"), "NOOR-5903", proof=picture())
        row.rejected_fee = review.reject_payment(submit(who.sam, self.due(who.sam, "March")), "No.", actor=self.office)
        row.with_pass = self.buy(who.mateo, row.plan, coupon_code="FIVEOFF")
        row.pending_course = submit(who.lena, self.course.music)
        self.secrets["waiting_payments"] = {"fee": row.pending.pk, "course": row.pending_course.pk}
        passes.withdraw_pass(passes.grant_pass(who.otto, None, actor=self.root), actor=self.root)
        enrollment.enroll(who.mateo, self.course.physics)
        row.move = changes.request_change(batch.evening, batch.morning, "Mornings suit me.", actor=who.chen)
        changes.review_as_teacher(row.move, approve=True, actor=who.omar)
        later = {"day": date(2026, 3, 26), "starts": time(11), "ends": time(12)}
        classes.change_class(self.class_on(batch.morning, date(2026, 3, 25)), later, actor=who.tara)
        classes.change_class(self.class_on(batch.morning, date(2026, 3, 30)), {"is_cancelled": True}, actor=who.tara)
        classes.set_class_link(
            batch.evening, date(2026, 3, 24), time(17), time(18, 30), "https://meet.example.org/x", actor=who.omar
        )
        attendance.correct_mark(who.mina.attendance.filter(status="absent").last(), "present", actor=self.office)
        who.gus = guests.sign_up_guest(name="Gus Guest", email="gus@example.org", password=PASSWORD)
        asked = admins.register_admin(
            "SAMPLE", name="Abel Applicant", email="abel@college.example.org", password=PASSWORD
        )
        verification.mark_verified(asked.user)
        admins.settle_request(asked.user)
        who.abel = asked.user

    def last_minutes(self):
        self.sign_everyone_in()
        self.work_in_admin()
        self.mail_links()
        self.fill_unused_tables()
        self.row.open_attempt = self.sit(self.who.sam, self.row.timed_quiz, slips=0, finish=False)
        run_jobs()
        self.leave_jobs_waiting()

    def sign_everyone_in(self):
        who, secrets = self.who, self.secrets
        devices.set_limit(3, actor=self.root)
        for name, user in vars(who).items():
            user.refresh_from_db()
            if name in ("tara", "omar", "sam", "amina", "bruno", "chen", "mina"):
                secrets.setdefault("feeds", {})[name] = feeds.address_of(feeds.renew_feed(user))
        secrets["sessions"], secrets["tokens"] = {}, {}
        for name in SIGNED_IN:
            user, browser = getattr(who, name), Client()
            assert browser.post("/sign-in", {"login": user.email, "password": PASSWORD}).status_code == 302
            secrets["sessions"][name] = browser.cookies["sessionid"].value
            secrets["tokens"][name] = tokens.access_token(sign_ins.start(user, SignIn.Kind.CLIENT), timedelta(days=1))

        def log_in(path, user, **extra):
            return post(path, email=user.email, password=PASSWORD, **extra)

        learning, school = log_in("/auth/login", who.lena), log_in("/api/auth/login", who.sam)
        campus = log_in("/api/auth/login", who.dean, userType="admin").json()
        mobile = log_in("/api/v1/auth/login", who.mateo, device_id="phone-1").json()["data"]
        spent = learning.cookies["refresh_token"].value
        learning = learning.client.post("/auth/refresh")
        ended = log_in("/api/auth/login", who.amina).json()["token"]
        post("/api/auth/logout", ended)
        secrets["tokens"] |= {
            "learning": learning.cookies["access_token"].value,
            "school": school.json()["token"],
            "campus": campus["accessToken"],
            "mobile": mobile["token"],
            "ended": ended,
        }
        secrets["refresh_tokens"] = {
            "learning": learning.cookies["refresh_token"].value,
            "spent": spent,
            "school": school.cookies["refreshToken"].value,
            "campus": campus["refreshToken"],
        }
        app = with_two_factor(who.otto)
        self.clock.shift(timedelta(seconds=1))
        secrets["two_factor"] = {"secret": app.secret, "recovery_code": app.recovery_codes[0]}

    def work_in_admin(self):
        """Through its pages, because only they write Django's own log."""
        browser = Client()
        browser.cookies["sessionid"] = self.secrets["sessions"]["root"]
        browser.get(f"/staff/lms/attention/?institution={self.school.pk}")
        self.row.thresholds = Thresholds.objects.get()
        limits = {
            "attendance_below": 80,
            "absences_in_a_row": 2,
            "overdue_days": 20,
            "recent_days": 21,
            "fewest_classes": 3,
        }
        for path, values in {
            f"/staff/lms/thresholds/{self.row.thresholds.pk}/change/": limits,
            "/staff/lms/erasurerequest/add/": {"person": self.who.lena.email},
            "/staff/institutions/batch/add/": {
                "institution": self.college.pk,
                "name": "Second year",
                "is_active": "on",
            },
        }.items():
            assert browser.post(path, values).status_code == 302, path
        self.row.erasure = self.who.lena.erasure_requests.get()
        self.row.declined_erasure = self.who.bruno.erasure_requests.get()

    def mail_links(self):
        who = self.who
        passwords.send_reset_link(who.tara.email)
        entry.send_link(who.karl.email)
        who.nadia = registration.sign_up(name="Nadia Primer", email="nadia@example.org", password=PASSWORD)
        invited = invitations.invite_member(
            self.college, "student", actor=who.dean, name="Quinn Example", email="quinn@college.example.org", year="1"
        )
        who.quinn = invited.membership.user
        self.secrets["first_password"] = invited.first_password
        self.secrets["links"] = {
            name: self.link(getattr(who, name).email) for name in ("tara", "karl", "nadia", "quinn")
        }
        self.secrets["unsubscribe"] = {topic: subscriptions.unsubscribe_link(who.noor, topic) for topic in Topic}
        passwords.send_reset_code(who.vera.email)
        self.secrets["reset_code"] = self.mailed(who.vera.email, r"(?m)^\s*(\d{6})$")
        wards.resend_credentials(who.tariq.ward_enrollments.get(), actor=self.office)
        self.secrets["temporary"] = self.temporary_credentials("noor")

    def fill_unused_tables(self):
        """Django's and allauth's own, which no operation writes without Google or at all."""
        lena = self.who.lena
        Group.objects.create(name="Office").permissions.set(Permission.objects.filter(content_type__app_label="lms"))
        address = EmailAddress.objects.create(user=lena, email=lena.email, verified=True, primary=True)
        EmailConfirmation.create(address)
        account = SocialAccount.objects.create(user=lena, provider="google", uid="1001", extra_data={"name": lena.name})
        app = SocialApp.objects.create(provider="retired", name="A provider no longer used", client_id="none")
        SocialToken.objects.create(app=app, account=account, token="made-up")

    def leave_jobs_waiting(self):
        who, today = self.who, self.school.today()
        first, second = self.course.draft.lessons.order_by("order")
        video = uploads.begin_upload(first, "prisms.mp4", "900-1", actor=self.root)
        run_jobs()
        video.refresh_from_db()
        self.bunny.finish(video.guid)
        tracking.hear_of(video.guid)
        uploads.begin_upload(second, "rainbows.mp4", "900-2", actor=self.root)
        marks = {who.mina.uuid: "absent", who.lio.uuid: "absent", who.tariq.uuid: "present"}
        attendance.mark_attendance(self.batch.morning, today, marks, actor=who.tara)
        summaries.queue_summaries()
        # Amina has finished the other lesson, so the job owes her a certificate.
        content.delete_lesson(self.course.writing.lessons.order_by("order").last(), actor=self.root)
        sheet = as_csv(ROSTER, ("Xenia Deigma", "xenia@college.example.org", "00107", "First year"))
        runs.confirm(runs.upload("roster", self.college, as_file(sheet), actor=who.dean), actor=who.dean)
        sheet = as_csv(WARDS, ("Yara Example", "2017-04-23", "", "3", "2025-2026", GUARDIANS["noor"], who.noor.email))
        runs.confirm(runs.upload("wards", self.school, as_file(sheet), actor=self.office), actor=self.office)
        passwords.send_reset_link(who.omar.email)
        facts = {"facts": [("Room", "4")], "sections": [("Bring", [("Pencils", "2")])], "code": "481516"}
        queue_mail(Mail(who.sam.email, "Tomorrow’s exam", ["It begins at nine."], **facts, footnote="Good luck."))
        # As if its worker had been killed half-way.
        Job.objects.filter(label__endswith="exam").update(status="running", attempts=1)


def post(path, token=None, **body):
    reply = Client().post(path, body, "application/json", headers={"Authorization": f"Bearer {token}"} if token else {})
    assert reply.status_code < 300, reply.content
    return reply

"""Two schools with one of everything, and a person in each role."""

import base64
from datetime import timedelta
from string import Template
from types import SimpleNamespace
from urllib.parse import urlsplit

from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from accounts import profiles
from accounts.authentication import devices, sign_ins, tokens
from accounts.credentials import codes
from accounts.models import Purpose, SignIn
from admissions import applications, documents, public
from admissions.models import Stage
from assessments import attempts, submissions
from attention import thresholds
from core import jobs
from core.models import AuditEvent, Export, Job
from courses.access import assignments, passes
from courses.authoring.files import attach_file
from courses.certificates import awards
from courses.discussion import questions, reviews
from courses.progress import recording
from families import subscriptions
from families.models import Topic
from institutions.imports import runs
from institutions.members import suspension
from institutions.models import Duty, Guardianship, Import, MemberRole, WardEnrollment
from institutions.students import credentials, rosters
from lms.management.first_run import ensure_home_institution
from messaging import writing
from messaging.forms import key_of
from messaging.models import Thread
from notifications.models import Policy
from payments.statements import reading
from privacy import erasure
from scheduling import announcements, attendance, changes, feeds, holidays
from students import notes, photos
from tests.support import PASSWORD
from tests.support.accounts import with_two_factor
from tests.support.assessments import make_assignment, make_quiz
from tests.support.factories import (
    make_batch,
    make_clerk,
    make_course,
    make_institution,
    make_member,
    make_user,
    picture,
    platform_admin,
)
from tests.support.payments import buy, make_coupon, make_fee, make_plan, priced_course, publish_bank, submit
from tests.support.rosters import ROSTER, WARDS, as_csv, as_file, ward_row
from tests.support.school import make_timetabled_batch

#: Words to search replies for. All of our school's text has the first; text about `student` has the second too.
SCHOOL_MARKER, STUDENT_MARKER = "quince", "sorrel"
DUTIES = {"receptionist": Duty.STUDENTS, "accountant": Duty.MONEY, "coordinator": Duty.ACADEMICS}
FILES = {
    "photo.png": ("photo.png", picture().read()),
    "roster.csv": ("roster.csv", as_csv(ROSTER, ("New Student", "new@example.org", "900", "")).encode()),
    "seating.csv": ("seating.csv", as_csv(ROSTER, ("U", "u@quince.example.org", "12", "quince spare")).encode()),
    "statement.csv": ("statement.csv", b"Date,Description,Amount\n2026-01-20,Transfer,40.00\n"),
    "questions.txt": ("questions.txt", b"Snow is white. {TRUE}\n"),
}


class World:
    def __init__(self):
        ensure_home_institution()
        self.root, self.stranger = platform_admin(), make_user("Stranger")
        self.graded = priced_course("Graded")
        self.quiz, self.assignment = make_quiz(self.graded.lessons.first()), make_assignment(self.graded.lessons.last())
        self.ours, self.theirs = self.school(SCHOOL_MARKER, STUDENT_MARKER), self.school("walnut", "yarrow")
        self.people = {
            "root": self.root,
            "stranger": self.stranger,
            **self.ours.people,
            **{f"their-{role}": self.theirs.people[role] for role in ("admin", "teacher", "student", "guardian")},
        }
        self.tokens, self.sessions, self.pages = {"visitor": {}}, {"visitor": {}}, {}
        for role, user in self.people.items():
            self.sign_in(role, user)
        theirs = {f"their_{name}": value for name, value in self.theirs.names.items()}
        named = self.ours.names | theirs | self.catalogue() | self.secrets()
        self.names = {name: str(getattr(value, "pk", value)) for name, value in named.items()}

    def fill(self, value):
        """Put the real value in place of each `$name`."""
        if isinstance(value, dict):
            return {self.fill(name): self.fill(each) for name, each in value.items()}
        if isinstance(value, list):
            return [self.fill(each) for each in value]
        return Template(value).substitute(self.names) if isinstance(value, str) else value

    def sign_in(self, role, user):
        sign_in, browser = sign_ins.start(user, SignIn.Kind.CLIENT), Client()
        refresh = sign_ins.first_refresh_token(sign_in)
        self.tokens[role] = {
            "Authorization": f"Bearer {tokens.access_token(sign_in, timedelta(days=1))}",
            "Cookie": f"refresh_token={refresh}; refreshToken={refresh}",
        }
        browser.force_login(user)
        session = browser.cookies[settings.SESSION_COOKIE_NAME].value
        self.sessions[role] = {"Cookie": f"{settings.SESSION_COOKIE_NAME}={session}"}

    def school(self, word, own_word):
        institution = make_institution(f"{word} school", domains=[f"{word}.example.org"])

        def member(name, role=MemberRole.STUDENT, **fields):
            return make_member(institution, role, name=f"{word} {name}", email=f"{name}@{word}.example.org", **fields)

        admin, teacher = member("admin", MemberRole.ADMIN), member("teacher", MemberRole.TEACHER)
        colleague, guest = member("colleague", MemberRole.TEACHER), member("guest", MemberRole.GUEST)
        link = f"https://meet.example.org/{word}"
        batch = make_timetabled_batch(institution, f"{word} batch", teacher=teacher, meeting_link=link)
        spare = make_timetabled_batch(institution, f"{word} spare", teacher=teacher)
        other = make_timetabled_batch(institution, f"{word} other", teacher=colleague)
        student = member(own_word, batch=batch)
        batch.seats.update(started_on=batch.timetable.first_day)
        guardian = make_user(f"{word} guardian", email=f"guardian@{word}.example.org")
        people = {"admin": admin, "teacher": teacher, "colleague": colleague, "guest": guest, "student": student}
        people |= {"classmate": member("classmate", batch=other), "guardian": guardian}
        for role, duty in DUTIES.items():
            people[role] = make_clerk(institution, duty, name=f"{word} {role}", email=f"{role}@{word}.example.org")
        school = SimpleNamespace(word=word, institution=institution, batch=batch, spare=spare, people=people, **people)
        suspended = {f"suspended_{role}": member(f"suspended-{role}", role) for role in ("student", "teacher", "admin")}
        applicant = member("applicant", MemberRole.ADMIN, awaiting_approval=True)
        members = people | suspended | {"applicant": applicant, "deputy": member("deputy", MemberRole.ADMIN)}
        memberships = {each.user: each for each in institution.memberships.select_related("user")}
        for user in suspended.values():
            suspension.suspend_member(memberships[user], actor=admin)
        institution.memberships.filter(user=applicant).update(is_confirmed=False)
        school.names = {
            "institution": institution,
            "code": institution.code,
            "batch": batch,
            "spare": spare,
            "other": other,
            "bare": make_batch(institution, f"{word} bare"),
            "seat": student.seats.get(),
            **{role: user.uuid for role, user in members.items()},
            **{f"{role}_pk": user for role, user in members.items()},
            **{f"{role}_member": memberships.get(user) for role, user in members.items()},
        }
        for part in (self.rosters, self.classes, self.money, self.messages, self.admissions, self.studies):
            school.names |= part(school)
        return school

    def rosters(self, school):
        institution, admin, word = school.institution, school.admin, school.word
        link = Guardianship.objects.create(
            institution=institution, guardian=school.guardian, ward=school.student, first_name=f"{word} guardian"
        )
        year = {"grade_level": f"{word} 5", "academic_year": "2026-2027", "status": "active", "child_key": word}
        WardEnrollment.objects.create(institution=institution, student=school.student, guardianship=link, **year)
        sheet = as_csv(WARDS, ward_row(f"{word} ward", guardian=f"parent@{word}.example.org"), ward_row(word, born="x"))
        finished = runs.import_now(Import.Kind.WARDS, institution, as_file(sheet, f"{word}.csv"), actor=admin)
        sheet = as_csv(ROSTER, (f"{word} newcomer", f"newcomer@{word}.example.org", "7", ""))
        record = {"name": f"{word} listed", "email": f"listed@{word}.example.org", "enrollment_id": "8"}
        second = Guardianship.objects.create(
            institution=institution, guardian=make_user(f"{word} aunt"), ward=school.student, first_name=f"{word} aunt"
        )
        student = institution.memberships.get(user=school.student)
        photos.set_photo(student, picture(), actor=admin)
        return {
            "guardianship": second,
            "note": notes.add_note(student, f"{word} note", actor=school.teacher),
            "ward": institution.ward_enrollments.get(status="pending"),
            "record": rosters.add_record(institution, record, actor=admin),
            "import": runs.upload(Import.Kind.ROSTER, institution, as_file(sheet, f"{word}.csv"), actor=admin),
            "finished_import": finished,
            "export": Export.objects.create(
                user=admin,
                model_label="institutions.seat",
                scope=[str(institution.pk)],
                filename=f"{word}.csv",
                file=as_file(sheet, f"{word}.csv"),
            ),
            "event": AuditEvent.objects.filter(institution_id=institution.pk).first(),
        }

    def classes(self, school):
        batch, teacher, student, word = school.batch, school.teacher, school.student, school.word
        today, timetable = school.institution.today(), batch.timetable
        for days in (3, 2, 1):
            day = today - timedelta(days=days)
            (record,), _failed = attendance.mark_attendance(batch, day, {student.uuid: "absent"}, actor=teacher)
        values, uploads = {"title": f"{word} news", "body": word}, [picture(f"{word}.png")]
        notice = announcements.announce(school.institution, values, batches=[batch], uploads=uploads, actor=teacher)
        jobs.run(Job.objects.get(kind="announcement", status="waiting").pk)
        timetable.subject.name = f"{word} algebra"
        timetable.subject.save()
        return {
            "today": today,
            "next_month": today + timedelta(days=30),
            "policy": Policy.objects.create(institution=school.institution),
            "notification": student.notifications.get(kind="announcement"),
            "thresholds": thresholds.thresholds_of(school.institution),
            "timetable": timetable,
            "subject": timetable.subject,
            "unused_subject": school.institution.subjects.create(name=f"{word} art"),
            "days": timetable.days,
            "times": timetable.times,
            "mark": record,
            "notice": notice,
            "attachment": notice.attachments.get(),
            "holiday": holidays.declare_holiday(batch, today + timedelta(days=9), reason=f"{word} fair", actor=teacher),
            "move": changes.request_change(batch, school.spare, actor=student),
        }

    def money(self, school):
        word, student = school.word, school.student
        account = publish_bank(school.institution, f"{word} 0011")
        fee, *others = (make_fee(school.batch, name=f"{word} {name}") for name in ("tuition", "books", "trip"))
        sent, paid = (each.dues.get() for each in others)
        pending = submit(student, sent, f"{word}-1", proof=picture())
        paid = buy(school.guardian, paid, f"{word}-2", proof=picture())
        file = SimpleUploadedFile(f"{word}.csv", FILES["statement.csv"][1])
        return {
            "bank": account,
            "fee": fee,
            "due": fee.dues.get(),
            "payment": pending.uuid,
            "payment_pk": pending,
            "paid": paid.uuid,
            "paid_pk": paid,
            "statement": reading.upload_statement(account, file, actor=school.admin),
        }

    def messages(self, school):
        about, word, names = {"institution": school.institution, "student": school.student}, school.word, {}
        for name, sides in {
            "own": {"teacher": school.teacher},
            "guardians": {"teacher": school.teacher, "guardian": school.guardian},
            "office": {"guardian": school.guardian},
        }.items():
            thread, uploads = Thread(**about, **sides), [picture(f"{word}.png")]
            message = writing.start_thread(thread, f"{word} matter", word, uploads, actor=thread.family_member)
            names |= {f"{name}_thread": thread, f"{name}_pair": key_of(thread)}
            names[f"{name}_thread_file"] = message.attachments.get()
        return names

    def admissions(self, school):
        institution, word = school.institution, school.word
        public.update_form(institution, {"is_open": True}, actor=school.admin)
        guardians = {1: {"first_name": word, "email": f"applying@{word}.example.org"}}
        document = documents.hold(picture(f"{word}.png"))
        enquiry = applications.apply(institution, {"first_name": f"{word} child"}, guardians, [document])
        declined = applications.apply(institution, {"first_name": f"{word} cousin"}, guardians)
        applications.move(declined, Stage.DECLINED, actor=school.admin)
        return {"school_slug": institution.slug, "enquiry": enquiry, "declined": declined, "document": document}

    def studies(self, school):
        """`course` is the batch's alone, and its teacher's own. `graded` is given to a batch in each school."""
        student, word = school.student, school.word
        course = priced_course(lessons=[{}, {"is_preview": True}], instructor=school.teacher)
        done, revoked = make_course(lessons=1), make_course(lessons=1)
        given = [
            assignments.assign_course(school.institution, each, school.batch, actor=self.root)
            for each in (course, done, revoked, self.graded)
        ]
        lesson, preview = course.lessons.order_by("order")
        for each in (done, revoked):
            recording.record_progress(student, each.lessons.get(), completed=True)
        certificate, second = (awards.certificates_of(student).get(course=each) for each in (done, revoked))
        awards.revoke(second, word, actor=self.root)
        hidden = {"hidden_review": reviews.write_review(done, 1, word, actor=student)}
        hidden["hidden_question"] = questions.ask(preview, word, actor=student)
        hidden["hidden_answer"] = questions.answer(hidden["hidden_question"], word, actor=student)
        for post in hidden.values():
            type(post).objects.filter(pk=post.pk).update(hidden_at=timezone.now())
        question = questions.ask(lesson, f"{word}?", actor=student)
        finished = attempts.submit_attempt(attempts.start_attempt(self.quiz, actor=student), actor=student)
        return {
            "course": course,
            "slug": course.slug,
            "done_slug": done.slug,
            "module": lesson.module,
            "lesson": lesson,
            "preview": preview,
            "file": attach_file(course, lesson, picture(), actor=self.root),
            "given": given[0],
            "enrollment": student.enrollments.get(course=course),
            "certificate": certificate,
            "revoked_certificate": second,
            **hidden,
            "certificate_code": certificate.code,
            "review": reviews.write_review(course, 4, "Clear.", actor=student),
            "question": question,
            "answer": questions.answer(question, f"{word}!", actor=student),
            "finished_attempt": finished,
            "attempt": attempts.start_attempt(self.quiz, actor=student),
            "submission": submissions.hand_in(self.assignment, word, picture(f"{word}.png"), actor=student),
        }

    def catalogue(self):
        free, sale, draft = make_course("Free"), priced_course("On sale"), make_course("Draft", is_published=False)
        buyer = make_user("Buyer")
        publish_bank()
        return {
            "free": free,
            "free_slug": free.slug,
            "free_lesson": free.lessons.first(),
            "sale": sale,
            "sale_slug": sale.slug,
            "draft": draft,
            "draft_slug": draft.slug,
            "draft_lesson": draft.lessons.first(),
            "draft_file": attach_file(draft, None, picture(), actor=self.root),
            "category": free.category,
            "graded_slug": self.graded.slug,
            "quiz": self.quiz,
            "quiz_question": self.quiz.questions.first(),
            "assignment": self.assignment,
            "plan": make_plan(),
            "coupon": make_coupon(),
            "purchase_pk": submit(self.ours.student, make_plan("Yearly pass")),
            "pass": passes.grant_pass(buyer, 30, actor=self.root),
            "erasure": erasure.ask(buyer, actor=buyer),
            "job": Job.objects.create(kind="mail", label=SCHOOL_MARKER, status="failed", run_at=timezone.now()),
            "device_limit": devices.limit_setting(),
        }

    def link(self, user):
        """A third school lists someone's address, and waits for their answer."""
        record = {"name": "Listed", "email": user.email, "enrollment_id": "1"}
        rosters.add_record(make_institution("Third school"), record, actor=self.root)
        return user.memberships.awaiting_answer().get()

    def secrets(self):
        """What a mail or a link would have carried."""
        stranger, hour = self.stranger, timedelta(hours=1)
        make_user("Unlinked", email="u@quince.example.org")
        newcomer, student = make_user("Newcomer", verified=False), self.ours.student
        profiles.set_avatar(newcomer, picture())
        with_two_factor(careful := make_user("Careful"))
        ward = self.theirs.names["ward"].student
        temporary = credentials.issue([ward.pk])[ward.pk]
        return {
            "email": stranger.email,
            "link": self.link(self.ours.classmate),
            "student_email": student.email,
            "student_refresh_token": sign_ins.first_refresh_token(sign_ins.start(student, SignIn.Kind.CLIENT)),
            "family_token": codes.issue_link(self.ours.guardian, Purpose.SIGN_IN, hour),
            "unsubscribe": subscriptions.unsubscribe_link(self.ours.guardian, Topic.values[0]).partition("?")[2],
            "newcomer_pk": newcomer,
            "careful_pk": careful,
            "public_file": newcomer.avatar.name,
            "children": as_csv(WARDS, ward_row()),
            "password": PASSWORD,
            "new_password": "cedar-Harbour-71",
            "reset_token": codes.issue_link(stranger, Purpose.RESET, hour),
            "new_email": newcomer.email,
            "verify_token": codes.issue_link(newcomer, Purpose.VERIFY, hour),
            "verify_code": codes.issue_code(newcomer, Purpose.VERIFY),
            "refresh_token": sign_ins.first_refresh_token(sign_ins.start(stranger, SignIn.Kind.CLIENT)),
            "temporary_code": temporary[0],
            "temporary_password": temporary[1],
            "device": sign_ins.start(student, SignIn.Kind.CLIENT),
            "feed": urlsplit(feeds.address_of(feeds.renew_feed(student))).path[1:],
            "photo": "data:image/png;base64," + base64.b64encode(FILES["photo.png"][1]).decode(),
        }

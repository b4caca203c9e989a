"""A small school with one of everything that a route can name, so that generated requests get past "not found"."""

import re
from base64 import b64encode
from datetime import timedelta
from decimal import Decimal

from django.core.files.base import ContentFile

from accounts.authentication import sign_ins
from accounts.credentials import codes
from accounts.models import Purpose, SignIn
from assessments import attempts, submissions
from courses.access.assignments import assign_course
from courses.access.enrollment import enroll
from courses.discussion import questions, reviews
from courses.progress.recording import record_progress
from institutions.models import MemberRole
from scheduling import announcements, attendance, changes, holidays
from scheduling.models import Attendance, AttendanceStatus
from tests.support import payments, rosters
from tests.support.assessments import make_assignment, make_quiz
from tests.support.factories import PASSWORD, make_course, make_member, make_user, picture, platform_admin
from tests.support.school import make_timetabled_batch, seated_since_start

DOMAIN = "north.example"


class World:
    """`people` has someone for each role, and `values_for` a real value for each name in a request."""

    def __init__(self, office):
        self.office, self.school = office, office.institution
        self.teacher = make_member(self.school, MemberRole.TEACHER)
        self.batch = make_timetabled_batch(self.school, teacher=self.teacher)
        self.student = seated_since_start(self.batch)
        self.guest = make_member(self.school, MemberRole.GUEST)
        self.people = {
            "visitor": None,
            "student": self.student,
            "guest": self.guest,
            "teacher": self.teacher,
            "institution admin": office.admin,
            "platform admin": platform_admin(),
        }
        self.values = []
        for part in (self._accounts, self._courses, self._work, self._classes, self._money, self._imports):
            part()

    def know(self, names="", value=None, *, under="", **more):
        """A later value wins. `under` is a pattern that keeps it to some operations, written as "GET /path"."""
        self.values.append((under, dict.fromkeys(names.split(), value) | more))

    def values_for(self, label):
        return {name: value for under, known in self.values if re.search(under, label) for name, value in known.items()}

    def _accounts(self):
        student, hour = self.student, timedelta(hours=1)
        self.know("org_id organizationId", self.school.pk)
        self.know("user_id student_id studentId performedBy", student.uuid)
        self.know("name title firstName lastName adminFirstName adminLastName batchName payer_name", "Robin")
        self.know("description text reason department year", "A few words")
        self.know("mobile phone payer_phone", "9876543210")
        self.know("email adminEmail", f"new@{DOMAIN}", institutionCode=self.school.code, roleName="TEACHER")
        self.know("password currentPassword current_password", PASSWORD, userType="student")
        self.know("newPassword confirmPassword password_confirmation", rosters.NEW_PASSWORD)
        self.know(under="register|(profile/|reset-)password", password=rosters.NEW_PASSWORD)
        self.know(under="login|-password", email=student.email)
        self.know(token=codes.issue_link(student, Purpose.RESET, hour), code=codes.issue_code(student, Purpose.RESET))
        self.know(refreshToken=sign_ins.first_refresh_token(sign_ins.start(student, SignIn.Kind.CLIENT)))
        newcomer = make_user(verified=False)
        link, code = codes.issue_link(newcomer, Purpose.VERIFY, hour), codes.issue_code(newcomer, Purpose.VERIFY)
        self.know(under="verify-", email=newcomer.email, token=link, code=code)
        self.know(under="users/.*/approve", user_id=self.guest.uuid)
        self.know(under="POST .*(organizations|institutions)$", slug="south", code="SOUTH", domain="south.example")
        self.know(emailDomains=["south.example"], avatar=picture().read())
        self.know(under="users/avatar", avatar=f"data:image/png;base64,{b64encode(picture().read()).decode()}")

    def _courses(self):
        course, finished = make_course(instructor=self.teacher), make_course(lessons=1, gives_certificate=True)
        self.lesson = lesson = course.lessons.earliest("order")
        for each in (course, finished):
            enroll(self.student, each)
        record_progress(self.student, lesson, completed=True)
        record_progress(self.student, finished.lessons.get(), completed=True)
        assign_course(self.school, course, None, actor=platform_admin())
        reviews.write_review(course, 4, "Clear.", actor=self.student)
        question = questions.ask(lesson, "Why?", actor=self.student)
        self.know("course_id courseId", course.pk, module_id=lesson.module_id, lesson_id=lesson.pk)
        self.know(question_id=question.pk, answer_id=questions.answer(question, "Because.", actor=self.teacher).pk)
        self.know("thumbnail introVideoUrl videoUrl video_url url zoomLink", "https://media.example.org/1.mp4")
        self.know(under="{slug}", slug=course.slug)
        self.know(course=course.slug)
        self.know(under="/user/lessons", courseId=course.slug)
        self.know(under="DELETE .*{question_id}$", question_id=questions.ask(lesson, "How?", actor=self.student).pk)
        self.know(under="/admin/courses", slug="optics")
        self.know(under="modules/reorder", items=[{"id": str(lesson.module_id), "order": 1}])
        self.know(under="lessons/reorder", items=[{"id": str(lesson.pk), "order": 2}])
        self.know(under="certificates", code=self.student.certificates.get().code)

    def _work(self):
        quiz, assignment = make_quiz(self.lesson), make_assignment(self.lesson)
        handed = submissions.hand_in(assignment, "Attached.", ContentFile(b"Words", "essay.txt"), actor=self.student)
        submissions.mark_submission(handed, Decimal(1), "Again, please.", is_reopened=True, actor=self.teacher)
        self.know(quiz_id=quiz.pk, attempt_id=attempts.start_attempt(quiz, actor=self.student).pk)
        self.know(assignment_id=assignment.pk, submission_id=handed.pk, number=1, chosen=[1])

    def _classes(self):
        batch, timetable, today = self.batch, self.batch.timetable, self.school.today()
        other, mover = make_timetabled_batch(self.school, teacher=self.teacher), seated_since_start(batch)
        attendance.mark_attendance(
            batch, today - timedelta(1), {self.student.uuid: AttendanceStatus.PRESENT}, actor=self.teacher
        )
        holiday = holidays.declare_holiday(batch, today + timedelta(9), reason="A trip", actor=self.teacher)
        notice = {"title": "Bring a ruler", "body": "A long one."}
        self.know("batch_id batchId currentBatchId fromBatchId", batch.pk, batchIds=[str(batch.pk)])
        self.know("requestedBatchId toBatchId", other.pk)
        self.know("teacher teacherId", self.teacher.uuid, workingDay=timetable.days_id, maxStudents=20)
        self.know("instrument instrumentId", timetable.subject_id, workingTiming=timetable.times_id)
        self.know("date endDate classDate toDate", today, fromDate=timetable.first_day)
        self.know(startTime="18:00", endTime="19:00", daysArray=["MON"], holiday_id=holiday.pk)
        self.know(record_id=Attendance.objects.get().pk)
        self.know(request_id=changes.request_change(batch, other, actor=mover).pk)
        self.know(announcement_id=announcements.announce(self.school, notice, batches=[batch], actor=self.teacher).pk)
        self.know("batch_id batchId", other.pk, under="POST .*(assign-batch|batches/.*/students)")

    def _money(self):
        payments.publish_bank()
        payments.publish_bank(self.school)
        due = payments.make_fee(self.batch).dues.get(student=self.student)
        self.know(payment_id=payments.submit(self.guest, payments.priced_course()).pk)
        self.know(under="refund", payment_id=payments.buy(self.guest, payments.priced_course()).pk)
        self.know(under="/api/payments", payment_id=payments.submit(self.student, due).uuid)
        self.know(under="bank-transfer", course_id=payments.priced_course().pk, transfer_reference="TRX-1")

    def _imports(self):
        self.office.roster(*rosters.student_rows(1))
        self.know(under="/institutions/", record_id=self.school.student_records.get().pk)
        self.know(under="upload", file=rosters.as_csv(rosters.ROSTER, *rosters.student_rows(2)).encode())
        self.know(enrollment_id=self.office.ward().pk, csvContent=rosters.as_csv(rosters.WARDS, rosters.ward_row()))
        child = {"firstName": "Lio", "lastName": "Example", "dateOfBirth": "2016-05-04"}
        guardian = {"firstName": "Noor", "lastName": "Example", "email": rosters.GUARDIAN}
        self.know(student=child, guardian=guardian, enrollment={"gradeLevel": "4", "academicYear": "2026-2027"})

import pytest

from core.actors import SYSTEM
from institutions.members import memberships
from institutions.models import Duty, MemberRole
from institutions.students.enrolling import NewStudent, add_students
from institutions.students.guardians import NewGuardian
from tests.support.factories import make_institution, make_member, make_user
from tests.support.school import make_timetabled_batch

STUDENTS = "/staff/institutions/studentmembership/"
MOTHER = NewGuardian("Noor", "Example", phone="+1 202 555 0101", relation="mother")
FATHER = NewGuardian("Omar", "Example", email="omar@example.org", relation="father")
CLERKS = {"receptionist": Duty.STUDENTS, "accountant": Duty.MONEY, "coordinator": Duty.ACADEMICS}


def page_of(student, name="change"):
    return f"{STUDENTS}{student.pk}/{name}/"


class School:
    """Mina is in 9-A, has two guardians, and has never signed in."""

    def __init__(self, pages):
        self.pages, self.institution = pages, make_institution("Hill School", is_school=True)
        self.admin = make_member(self.institution, MemberRole.ADMIN, name="Hana Head")
        self.teacher = make_member(self.institution, MemberRole.TEACHER, name="Tomas Teacher")
        self.batch = make_timetabled_batch(self.institution, "9-A", teacher=self.teacher)
        self.mina = self.add("Mina Example", admission_number="A-0041", roll_number="7", guardians=[MOTHER, FATHER])
        self.office = pages(self.admin)

    def add(self, name, **values):
        (student,) = add_students(
            self.institution, [NewStudent(name, **{"batch": self.batch, **values})], actor=self.admin
        )
        student.user.seats.update(started_on=self.batch.timetable.first_day)
        return student

    def clerk(self, title):
        user = make_user(title.title())
        memberships.add_member(self.institution, user, MemberRole.OFFICE, actor=SYSTEM, **{CLERKS[title].value: True})
        return self.pages(user)

    def send(self, page, student=None, **values):
        return self.office.post(page_of(student or self.mina, page), values, follow=True)


@pytest.fixture
def school(pages):
    return School(pages)

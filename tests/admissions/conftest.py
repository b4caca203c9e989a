import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from admissions.models import Application
from institutions.models import Listing, MemberRole
from institutions.students.enrolling import NewStudent, add_students
from tests.support.factories import make_institution, make_member
from tests.support.forms import Tab, forms_in
from tests.support.mailbox import run_jobs
from tests.support.school import make_timetabled_batch

OFFICE = "/staff/admissions/application/"
FAMILY = {"first_name": "Mina", "last_name": "Example", "g1_first_name": "Noor", "g1_email": "noor@example.org"}


def pdf(name="birth certificate.pdf", size=20):
    return SimpleUploadedFile(name, b"%PDF-1.4 " + b"x" * size)


class School:
    """Its form is open, and its receptionist is at the desk."""

    def __init__(self):
        self.institution = make_institution("Hill School", country="GB")
        self.head = make_member(self.institution, MemberRole.ADMIN)
        self.receptionist = make_member(self.institution, MemberRole.OFFICE)
        self.receptionist.memberships.update(manages_students=True)
        self.desk = Client()
        self.desk.force_login(self.receptionist)
        self.batch = make_timetabled_batch(self.institution, "Guitar", capacity=2, weekdays=["SAT"])
        self.edit_batch(listing=Listing.PUBLIC)
        self.page = f"/admissions/{self.institution.slug}/"
        self.form = f"{self.page}apply/"
        self.set_open(True)

    def set_open(self, is_open):
        assert Tab(self.desk, f"{OFFICE}form/", "is_open").send({"is_open": is_open or None}).status_code == 302

    def edit_batch(self, **values):
        tab = Tab(self.desk, f"/staff/institutions/batch/{self.batch.pk}/change/", "name")
        assert tab.send(values).status_code == 302

    def send(self, **values):
        return Client().post(self.form, FAMILY | {"batch": self.batch.pk} | values)

    def apply(self, **values):
        assert self.send(**values).status_code == 302
        return Application.objects.latest("created_at")

    def open(self, application, step):
        """The step's form as it is now, as a function that sends it."""
        address = f"{OFFICE}{application.pk}/{step}/"
        form = next(each for each in forms_in(self.desk.get(address).text, address) if "seen" in each.values)

        def send(**values):
            response = self.desk.post(address, form.filled(values), follow=True)
            application.refresh_from_db()
            run_jobs()
            return response

        return send

    def move(self, application, status, **values):
        return self.open(application, f"move/{status}")(**values)

    def accept(self, application, **values):
        return self.open(application, "accept")(**values)

    def student(self, name, **values):
        return add_students(self.institution, [NewStudent(name, **values)], actor=self.head)[0]


@pytest.fixture
def school(db):
    return School()

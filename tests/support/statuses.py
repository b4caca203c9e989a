"""One child who is a member, a ward and on the roster, and what each screen and contract says of them."""

import re

from django.test import Client

from accounts.credentials import passwords, verification
from courses.access.assignments import assign_course
from institutions import seats
from institutions.models import Membership
from tests.support import PASSWORD
from tests.support.api import ApiClient
from tests.support.factories import platform_admin
from tests.support.families import proven_guardian
from tests.support.payments import priced_course
from tests.support.rosters import Office, as_csv, ward_row
from tests.support.school import make_timetabled_batch

NAME, ADDRESS, NUMBER = "Mina Example", "mina@north.example", "A-17"
LAST_YEAR, THIS_YEAR, NEXT_YEAR = "2025-2026", "2026-2027", "2027-2028"
STUDENTS = "/staff/institutions/studentmembership/"


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


class Pupil:
    def __init__(self, *, signs_in=True):
        self.office = office = Office(domains=["north.example"])
        self.school = office.institution
        self.batch = make_timetabled_batch(self.school, "Year 5")
        self.course = priced_course("Fractions")
        assign_course(self.school, self.course, actor=platform_admin())
        self.user = office.ward(NAME, email=ADDRESS, year=THIS_YEAR).student
        self.guardian = proven_guardian(self.user)
        if signs_in:
            self.get_a_sign_in()
        self.import_roster()
        if not self.user.seats.exists():
            seats.take_seat(self.batch, self.user, actor=office.admin)
        self.user.seats.update(started_on=self.batch.timetable.first_day)
        self.sign_the_office_in()

    def sign_the_office_in(self):
        self.staff, self.api = signed_in(self.office.admin), ApiClient(self.office.admin)

    @property
    def membership(self):
        return Membership.objects.get(institution=self.school, user=self.user)

    def get_a_sign_in(self):
        self.user.refresh_from_db()
        verification.accept_proof(self.user)
        passwords.set_password(self.user, PASSWORD, actor=self.user)

    def import_roster(self):
        return self.office.roster((NAME, ADDRESS, NUMBER, ""))

    def import_year(self, year):
        return self.office.wards(ward_row(NAME, email=ADDRESS, year=year))

    def act(self, action, **values):
        """An action of admin's Students list."""
        form = {"action": action, "_selected_action": self.membership.pk, "confirmed": "yes", **values}
        return self.staff.post(STUDENTS, form, follow=True)

    def import_sheet(self, status):
        return self.office.bring(
            "students", as_csv(["Admission no", "Name", "Email", "Status"], [NUMBER, NAME, ADDRESS, status])
        )

    def change_status(self, status):
        return self.staff.post(f"{STUDENTS}{self.membership.pk}/status/", {"status": status})

    def on_profile(self):
        page = self.staff.get(f"{STUDENTS}{self.membership.pk}/change/")
        return re.search(r'class="profile-badge[^>]*>([^<]+)', page.text)[1]

    def is_listed_as(self, status):
        return f"{self.membership.pk}/change/" in self.staff.get(STUDENTS, {"state": status}).text

    def set_year(self, year, status):
        for enrollment in self.user.ward_enrollments.existing().filter(academic_year=year):
            return self.api.put(f"/api/enrollment/{enrollment.pk}/status", {"status": status})
        return None

    def years(self):
        """By the ward contract."""
        rows = self.api.get(f"/api/enrollment/organization/{self.school.pk}").json()["data"]
        return {row["academicYear"]: row["status"] for row in rows if row["student_id"] == str(self.user.uuid)}

    def as_a_user(self):
        """By the school contract, and None if it does not list them."""
        rows = self.api.get("/api/admin/users").json()["data"]
        return next((row["status"] for row in rows if row["_id"] == str(self.user.uuid)), None)

    def on_campus(self):
        rows = self.api.get("/api/admin/students").json()["students"]
        return next((row["status"] for row in rows if row["id"] == str(self.user.uuid)), None)

    def has_joined(self):
        """By the learning contract's roster."""
        rows = self.api.get(f"/institutions/{self.school.pk}/students").json()["students"]
        return any(row["claimedByUserId"] == str(self.user.uuid) for row in rows)

    def is_on_register(self):
        address = f"/teach/batches/{self.batch.pk}/classes/{self.school.today()}/register/"
        page = self.staff.get(address)
        assert page.status_code == 200
        return f"mark-{self.user.uuid}" in page.text

    def lesson_address(self):
        return f"/courses/{self.course.slug}/lessons/{self.course.lessons.last().pk}"

    def opens_lessons(self):
        self.user.refresh_from_db()
        return self.user.is_active and ApiClient(self.user).get(self.lesson_address()).status_code == 200

"""Roster and ward files, and the admin who brings them."""

import csv
import io

from django.core.files.uploadedfile import SimpleUploadedFile

from institutions.imports import runs
from institutions.imports.plans import Fault
from institutions.models import Import, MemberRole
from tests.support.factories import make_institution, make_member

ROSTER = ["Name", "Email", "Student ID", "Batch"]
WARDS = ["Student name", "Date of birth", "Student email", "Grade", "Academic year", "Parent name", "Parent email"]
GUARDIAN = "noor@example.org"
NEW_PASSWORD = "quiet-Harbour-77"


def as_csv(*rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def as_file(content, name="students.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def student_rows(count, batch="Year 1"):
    return [(f"Student {number}", f"s{number}@north.example", f"{number:05}", batch) for number in range(count)]


def ward_row(name="Mina Example", *, born="2015-03-21", email="", grade="5", year="2026-2027", guardian=GUARDIAN):
    return name, born, email, grade, year, "Noor Example", guardian


def ward_rows(count):
    return [ward_row(f"Child {number}", guardian=f"g{number // 2}@example.org") for number in range(count)]


def temporary_credentials(mailbox, guardian=GUARDIAN):
    return mailbox.find(guardian, r"Temporary code: (\S+)"), mailbox.find(guardian, r"Temporary password: (\S+)")


def refusals(stored):
    """Each refused line's reasons, as staff read them."""
    return {row.line: " ".join(str(Fault(*fault)) for fault in row.faults) for row in stored.refused_rows.all()}


class Office:
    """An institution and its admin."""

    def __init__(self, name="North School", **fields):
        self.institution = make_institution(name, **fields)
        self.admin = make_member(self.institution, MemberRole.ADMIN)

    def bring(self, kind, content):
        return runs.import_now(kind, self.institution, as_file(content), actor=self.admin)

    def roster(self, *rows):
        return self.bring(Import.Kind.ROSTER, as_csv(ROSTER, *rows))

    def students(self, header, *rows):
        return self.bring(Import.Kind.STUDENTS, as_csv(header, *rows))

    def wards(self, *rows):
        return self.bring(Import.Kind.WARDS, as_csv(WARDS, *rows))

    def ward(self, name="Mina Example", **cells):
        assert refusals(self.wards(ward_row(name, **cells))) == {}
        return self.institution.ward_enrollments.filter(student__name=name).order_by("created_at").last()

    def records(self):
        rows = self.institution.student_records.order_by("key")
        return list(rows.values_list("name", "email", "enrollment_id", "batch__name"))

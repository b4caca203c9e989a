"""One child's enrolment data, as the contract sends it and gives it back, and its words for what is wrong."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from institutions.imports.plans import Fault
from institutions.imports.ward_rows import WardEntry
from lms.api import fields

BAD_BIRTH_DATE = "Student date of birth must be in YYYY-MM-DD format"
BAD_GUARDIAN_EMAIL = "Guardian email is required and must be valid"
_REQUIRED = {
    "first_name": "Student first name is required",
    "last_name": "Student last name is required",
    "date_of_birth": BAD_BIRTH_DATE,
    "grade_level": "Grade level is required",
    "academic_year": "Academic year is required",
    "guardian_first_name": "Guardian first name is required",
    "guardian_last_name": "Guardian last name is required",
    "guardian_email": BAD_GUARDIAN_EMAIL,
}


def _needed(source: str) -> Any:
    """The import's plan refuses a blank one, in the same words as for a file."""
    return fields.OptionalText(source=source, help_text="Required.")


class Student(serializers.Serializer):
    firstName = _needed("first_name")
    lastName = _needed("last_name")
    dateOfBirth = _needed("date_of_birth")
    gender = fields.OptionalText(help_text="Male, Female or Other.")
    email = fields.OptionalText()
    phone = fields.OptionalText()
    address = fields.OptionalText()


class Guardian(serializers.Serializer):
    firstName = _needed("guardian_first_name")
    lastName = _needed("guardian_last_name")
    email = _needed("guardian_email")
    phone = fields.OptionalText(source="guardian_phone")
    relation = fields.OptionalText(help_text="Father, Mother, Guardian or Other.")
    age = fields.Integer(source="guardian_age", required=False, allow_null=True, help_text="0 means none.")

    def validate_age(self, age: int | None) -> int | None:
        return age or None


class Place(serializers.Serializer):
    gradeLevel = _needed("grade_level")
    academicYear = _needed("academic_year")


class EnrollmentData(serializers.Serializer):
    student = Student()
    guardian = Guardian()
    enrollment = Place()

    def validate(self, parts: Mapping[str, Any]) -> dict[str, str]:
        """The entry's cells, by column key."""
        given = {key: value for part in parts.values() for key, value in part.items() if value is not None}
        cells = dict.fromkeys(_REQUIRED, "") | {key: str(value) for key, value in given.items()}
        if not re.fullmatch(r"(\d{4}-\d\d-\d\d(T.*)?)?", cells["date_of_birth"]):
            cells["date_of_birth"] = ""
        return cells


class Malformed(TypedDict):
    name: str
    error: ValidationError


class BulkEnrollmentData(EnrollmentData):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        """One malformed entry fails alone."""
        try:
            return super().run_validation(data)
        except ValidationError as error:
            student = data.get("student") if isinstance(data, dict) else None
            names = [student.get("firstName"), student.get("lastName")] if isinstance(student, dict) else []
            return Malformed(name=" ".join(name for name in names if isinstance(name, str)), error=error)


class StudentValues(TypedDict):
    firstName: str
    lastName: str
    dateOfBirth: str
    gender: str
    email: str
    phone: str
    address: str


class GuardianValues(TypedDict):
    firstName: str
    lastName: str
    email: str
    phone: str
    relation: str
    age: int | None


class PlaceValues(TypedDict):
    gradeLevel: str
    academicYear: str


class EntryValues(TypedDict):
    student: StudentValues
    guardian: GuardianValues
    enrollment: PlaceValues


def entry_values(entry: WardEntry) -> EntryValues:
    return {
        "student": {
            "firstName": entry.first_name,
            "lastName": entry.last_name,
            "dateOfBirth": str(entry.date_of_birth),
            "gender": entry.gender.title(),
            "email": entry.own_email,
            "phone": entry.phone,
            "address": entry.address,
        },
        "guardian": {
            "firstName": entry.guardian_first_name,
            "lastName": entry.guardian_last_name,
            "email": entry.guardian_email,
            "phone": entry.guardian_phone,
            "relation": entry.relation.title(),
            "age": entry.guardian_age,
        },
        "enrollment": {"gradeLevel": entry.grade_level, "academicYear": entry.academic_year},
    }


def file_messages(faults: Iterable[Fault]) -> list[str]:
    return [_message(fault) for fault in faults]


def entry_message(faults: Iterable[Fault]) -> str:
    def is_bad_address(fault: Fault) -> bool:
        return fault.kind == "unreadable" and fault.key.endswith("email")

    return "; ".join(dict.fromkeys("Invalid email format" if is_bad_address(f) else _message(f) for f in faults))


def _message(fault: Fault) -> str:
    if fault.kind == "empty" or (fault.kind == "unreadable" and fault.key in ("date_of_birth", "guardian_email")):
        return _REQUIRED.get(fault.key, str(fault))
    return str(fault)

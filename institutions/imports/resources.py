"""The columns of each kind of file. One declaration serves import, export and the blank template."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from import_export import fields, widgets

from core.admin.exports import Columns
from core.spreadsheets import Column
from institutions.imports import spellings as say
from institutions.imports.spellings import of_guardian, of_student


class Field(fields.Field):
    """With `spellings` it is imported, and with `attribute` it is exported."""

    def __init__(
        self,
        label: StrOrPromise,
        spellings: Sequence[str] = (),
        attribute: str | None = None,
        *,
        required: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(attribute=attribute, column_name=label, **options)
        self.spellings, self.required = spellings, required


class SheetResource(Columns):
    @classmethod
    def columns(cls) -> list[Column]:
        declared = cls.fields.items()
        return [
            Column(key, each.column_name, each.spellings, each.required) for key, each in declared if each.spellings
        ]

    def get_export_order(self) -> tuple[str, ...]:
        return tuple(key for key, field in self.fields.items() if field.attribute)


class RosterResource(SheetResource):
    name = Field(_("Name"), of_student(say.NAME) + say.STUDENT, "name", required=True)
    first_name = Field(_("First name"), of_student(say.FIRST_NAME))
    last_name = Field(_("Last name"), of_student(say.LAST_NAME))
    email = Field(_("Email"), of_student(say.EMAIL) + say.OTHER_EMAIL, "email", required=True)
    enrollment_id = Field(_("Enrolment id"), say.ENROLLMENT_ID, "enrollment_id", required=True)
    batch = Field(_("Batch"), say.BATCH, "batch__name")
    class_name = Field(_("Class"), say.CLASS)
    section = Field(_("Section"), say.SECTION)
    role = Field(_("Role"), say.ROLE)
    joined = Field(_("Joined as"), attribute="claimed_by__email")


class WardResource(SheetResource):
    name = Field(_("Student name"), of_student(say.NAME) + say.STUDENT, required=True)
    first_name = Field(_("Student first name"), of_student(say.FIRST_NAME), "student__first_name")
    last_name = Field(_("Student last name"), of_student(say.LAST_NAME), "student__last_name")
    date_of_birth = Field(
        _("Date of birth"),
        of_student(say.BIRTH_DATE),
        "student__date_of_birth",
        required=True,
        widget=widgets.DateWidget("%Y-%m-%d"),
    )
    gender = Field(_("Gender"), of_student(say.GENDER), "student__get_gender_display")
    email = Field(_("Student email"), of_student(say.EMAIL), "student__email")
    phone = Field(_("Student phone"), of_student(say.PHONE), "student__phone")
    address = Field(_("Address"), of_student(say.ADDRESS), "student__address")
    grade_level = Field(_("Grade"), say.GRADE, "grade_level", required=True)
    academic_year = Field(_("Academic year"), say.ACADEMIC_YEAR, "academic_year", required=True)
    guardian_name = Field(_("Guardian name"), of_guardian(say.NAME) + say.GUARDIAN, required=True)
    guardian_first_name = Field(_("Guardian first name"), of_guardian(say.FIRST_NAME), "guardianship__first_name")
    guardian_last_name = Field(_("Guardian last name"), of_guardian(say.LAST_NAME), "guardianship__last_name")
    guardian_email = Field(_("Guardian email"), of_guardian(say.EMAIL), "guardianship__guardian__email", required=True)
    guardian_phone = Field(_("Guardian phone"), of_guardian(say.PHONE), "guardianship__phone")
    relation = Field(_("Relation"), of_guardian(say.RELATION) + say.RELATION, "guardianship__get_relation_display")
    guardian_age = Field(_("Guardian age"), of_guardian(say.AGE), "guardianship__age")
    username = Field(_("Username"), attribute="student__username")
    status = Field(_("Status"), attribute="get_status_display")

"""The columns of each kind of file, and how each cell is cleaned. They serve import, export and the blank template."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from import_export import fields

from core.admin.exports import Columns
from core.spreadsheets import Column, read_email, read_phone
from institutions.imports import spellings as say
from institutions.imports import values
from institutions.imports.spellings import of_guardian, of_student
from institutions.imports.widgets import BirthDateWidget, CellWidget, NameWidget, TextWidget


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
    name = Field(_("Name"), of_student(say.NAME) + say.STUDENT, "name", required=True, widget=NameWidget())
    first_name = Field(_("First name"), of_student(say.FIRST_NAME), widget=NameWidget(100))
    last_name = Field(_("Last name"), of_student(say.LAST_NAME), widget=NameWidget(150))
    email = Field(
        _("Email"), of_student(say.EMAIL) + say.OTHER_EMAIL, "email", required=True, widget=CellWidget(read_email)
    )
    enrollment_id = Field(
        _("Enrolment id"), say.ENROLLMENT_ID, "enrollment_id", required=True, widget=CellWidget(longest=100)
    )
    batch = Field(_("Batch"), say.BATCH, "batch__name", widget=CellWidget(longest=200))
    class_name = Field(_("Class"), say.CLASS, widget=CellWidget(longest=99))
    section = Field(_("Section"), say.SECTION, widget=CellWidget(longest=99))
    role = Field(_("Role"), say.ROLE)
    joined = Field(_("Joined as"), attribute="claimed_by__email")


class WardResource(SheetResource):
    name = Field(_("Student name"), of_student(say.NAME) + say.STUDENT, required=True, widget=NameWidget())
    first_name = Field(
        _("Student first name"), of_student(say.FIRST_NAME), "student__first_name", widget=NameWidget(100)
    )
    last_name = Field(_("Student last name"), of_student(say.LAST_NAME), "student__last_name", widget=NameWidget(150))
    date_of_birth = Field(
        _("Date of birth"),
        of_student(say.BIRTH_DATE),
        "student__date_of_birth",
        required=True,
        widget=BirthDateWidget(),
    )
    gender = Field(
        _("Gender"), of_student(say.GENDER), "student__get_gender_display", widget=CellWidget(values.read_gender)
    )
    email = Field(_("Student email"), of_student(say.EMAIL), "student__email", widget=CellWidget(read_email))
    phone = Field(_("Student phone"), of_student(say.PHONE), "student__phone", widget=CellWidget(read_phone, 30))
    address = Field(_("Address"), of_student(say.ADDRESS), "student__address", widget=TextWidget(500))
    grade_level = Field(_("Grade"), say.GRADE, "grade_level", required=True, widget=CellWidget(longest=50))
    academic_year = Field(
        _("Academic year"),
        say.ACADEMIC_YEAR,
        "academic_year",
        required=True,
        widget=CellWidget(values.read_academic_year),
    )
    guardian_name = Field(_("Guardian name"), of_guardian(say.NAME) + say.GUARDIAN, required=True, widget=NameWidget())
    guardian_first_name = Field(
        _("Guardian first name"), of_guardian(say.FIRST_NAME), "guardianship__first_name", widget=NameWidget(100)
    )
    guardian_last_name = Field(
        _("Guardian last name"), of_guardian(say.LAST_NAME), "guardianship__last_name", widget=NameWidget(150)
    )
    guardian_email = Field(
        _("Guardian email"),
        of_guardian(say.EMAIL),
        "guardianship__guardian__email",
        required=True,
        widget=CellWidget(read_email),
    )
    guardian_phone = Field(
        _("Guardian phone"), of_guardian(say.PHONE), "guardianship__phone", widget=CellWidget(read_phone, 30)
    )
    relation = Field(
        _("Relation"),
        of_guardian(say.RELATION) + say.RELATION,
        "guardianship__get_relation_display",
        widget=CellWidget(values.read_relation),
    )
    guardian_age = Field(
        _("Guardian age"), of_guardian(say.AGE), "guardianship__age", widget=CellWidget(values.read_age)
    )
    username = Field(_("Username"), attribute="student__chosen_username")
    status = Field(_("Status"), attribute="get_status_display")

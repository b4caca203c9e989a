"""The columns of each kind of file, and how each cell is cleaned. They serve import, export and the blank template."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from import_export import fields

from core.admin.exports import Columns
from core.spreadsheets import Column, read_email, read_phone
from institutions.imports import spellings as say
from institutions.imports import values
from institutions.imports.spellings import of_guardian, of_student
from institutions.imports.widgets import BirthDateWidget, CellWidget, NameWidget, TextWidget
from institutions.models import Guardianship, Relation, Seat, StudentRecord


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


def _name(label: StrOrPromise, owners: str, attribute: str | None = None) -> Field:
    return Field(label, say.of_one(owners, say.NAME, alone=True), attribute, widget=NameWidget())


def _half(label: StrOrPromise, owners: str, spellings: list[str]) -> Field:
    return Field(label, say.of_one(owners, spellings), widget=NameWidget(100))


def _email(label: StrOrPromise, owners: str, attribute: str | None = None) -> Field:
    return Field(label, say.of_one(owners, say.EMAIL), attribute, widget=CellWidget(read_email))


def _phone(label: StrOrPromise, owners: str, attribute: str | None = None) -> Field:
    return Field(label, say.of_one(owners, say.PARENT_PHONE), attribute, widget=CellWidget(read_phone, 30))


class RosterResource(SheetResource):
    name = Field(_("Name"), of_student(say.NAME) + say.STUDENT, "name", required=True, widget=NameWidget())
    first_name = Field(_("First name"), of_student(say.FIRST_NAME), widget=NameWidget(100))
    last_name = Field(_("Last name"), of_student(say.LAST_NAME), widget=NameWidget(150))
    email = Field(
        _("Email"), of_student(say.EMAIL) + say.OTHER_EMAIL, "email", required=True, widget=CellWidget(read_email)
    )
    enrollment_id = Field(
        _("Enrolment id"),
        say.ENROLLMENT_ID + say.USERNAME,
        "enrollment_id",
        required=True,
        widget=CellWidget(longest=100),
    )
    batch = Field(_("Batch"), say.BATCH, "batch__name", widget=CellWidget(longest=200))
    class_name = Field(_("Class"), say.CLASS, widget=CellWidget(longest=99))
    section = Field(_("Section"), say.SECTION, widget=CellWidget(longest=99))
    role = Field(_("Role"), say.ROLE)
    joined = Field(_("Joined as"), attribute="claimed_by__email")

    def dehydrate_batch(self, record: StudentRecord) -> str:
        """A deleted batch would be made again by importing the export."""
        return record.batch.name if record.batch and not record.batch.deleted_at else ""


class WardResource(SheetResource):
    name = Field(_("Student name"), of_student(say.NAME) + say.STUDENT, required=True, widget=NameWidget())
    first_name = Field(
        _("Student first name"), of_student(say.FIRST_NAME), "student__first_name", widget=NameWidget(100)
    )
    middle_name = Field(_("Middle name"), of_student(say.MIDDLE_NAME), widget=NameWidget(100))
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
    admission_number = Field(_("Admission number"), say.ADMISSION_NUMBER, widget=CellWidget(longest=100))
    father_name = _name(_("Father's name"), say.FATHER)
    father_first_name = _half(_("Father's first name"), say.FATHER, say.FIRST_NAME)
    father_last_name = _half(_("Father's last name"), say.FATHER, say.LAST_NAME)
    father_phone = _phone(_("Father's phone"), say.FATHER)
    father_email = _email(_("Father's email"), say.FATHER)
    mother_name = _name(_("Mother's name"), say.MOTHER)
    mother_first_name = _half(_("Mother's first name"), say.MOTHER, say.FIRST_NAME)
    mother_last_name = _half(_("Mother's last name"), say.MOTHER, say.LAST_NAME)
    mother_phone = _phone(_("Mother's phone"), say.MOTHER)
    mother_email = _email(_("Mother's email"), say.MOTHER)
    username = Field(_("Username"), attribute="student__chosen_username")
    status = Field(_("Status"), attribute="get_status_display")


class StudentResource(SheetResource):
    admission_number = Field(
        _("Admission number"), say.ADMISSION_NUMBER, "member__admission_number", widget=CellWidget(longest=100)
    )
    name = Field(_("Name"), of_student(say.NAME) + say.STUDENT, required=True, widget=NameWidget())
    first_name = Field(_("First name"), of_student(say.FIRST_NAME), "person__first_name", widget=NameWidget())
    middle_name = Field(_("Middle name"), of_student(say.MIDDLE_NAME), widget=NameWidget(100))
    last_name = Field(_("Last name"), of_student(say.LAST_NAME), "person__last_name", widget=NameWidget(150))
    class_name = Field(_("Class"), say.SCHOOL_CLASS, "batches", widget=CellWidget(longest=1000))
    section = Field(_("Section"), say.SECTION, widget=CellWidget(longest=99))
    batch = Field(_("Batch"), say.BATCH, widget=CellWidget(longest=1000))
    roll_number = Field(_("Roll number"), say.ROLL_NUMBER, "member__roll_number", widget=CellWidget(longest=20))
    date_of_birth = Field(
        _("Date of birth"), of_student(say.BIRTH_DATE), "person__date_of_birth", widget=BirthDateWidget()
    )
    gender = Field(
        _("Gender"), of_student(say.GENDER), "person__get_gender_display", widget=CellWidget(values.read_gender)
    )
    email = Field(
        _("Student email"), of_student(say.EMAIL) + say.OTHER_EMAIL, "person__email", widget=CellWidget(read_email)
    )
    phone = Field(_("Student phone"), of_student(say.PHONE), "person__phone", widget=CellWidget(read_phone, 30))
    address = Field(_("Address"), of_student(say.ADDRESS), "person__address", widget=TextWidget(500))
    father_name = _name(_("Father's name"), say.FATHER, "father__name")
    father_first_name = _half(_("Father's first name"), say.FATHER, say.FIRST_NAME)
    father_last_name = _half(_("Father's last name"), say.FATHER, say.LAST_NAME)
    father_phone = _phone(_("Father's phone"), say.FATHER, "father__phone")
    father_email = _email(_("Father's email"), say.FATHER, "father__guardian__email")
    mother_name = _name(_("Mother's name"), say.MOTHER, "mother__name")
    mother_first_name = _half(_("Mother's first name"), say.MOTHER, say.FIRST_NAME)
    mother_last_name = _half(_("Mother's last name"), say.MOTHER, say.LAST_NAME)
    mother_phone = _phone(_("Mother's phone"), say.MOTHER, "mother__phone")
    mother_email = _email(_("Mother's email"), say.MOTHER, "mother__guardian__email")
    guardian_name = Field(
        _("Guardian's name"), of_guardian(say.NAME) + say.GUARDIAN, "guardian__name", widget=NameWidget()
    )
    guardian_first_name = Field(_("Guardian's first name"), of_guardian(say.FIRST_NAME), widget=NameWidget(100))
    guardian_last_name = Field(_("Guardian's last name"), of_guardian(say.LAST_NAME), widget=NameWidget(150))
    guardian_phone = Field(
        _("Guardian's phone"), of_guardian(say.PARENT_PHONE), "guardian__phone", widget=CellWidget(read_phone, 30)
    )
    guardian_email = Field(
        _("Guardian's email"), of_guardian(say.EMAIL), "guardian__guardian__email", widget=CellWidget(read_email)
    )
    relation = Field(
        _("Guardian's relation"),
        of_guardian(say.RELATION) + say.RELATION,
        "guardian__get_relation_display",
        widget=CellWidget(values.read_relation),
    )
    second_guardian_name = _name(_("Second guardian's name"), say.SECOND_GUARDIAN, "second__name")
    second_guardian_first_name = _half(_("Second guardian's first name"), say.SECOND_GUARDIAN, say.FIRST_NAME)
    second_guardian_last_name = _half(_("Second guardian's last name"), say.SECOND_GUARDIAN, say.LAST_NAME)
    second_guardian_phone = _phone(_("Second guardian's phone"), say.SECOND_GUARDIAN, "second__phone")
    second_guardian_email = _email(_("Second guardian's email"), say.SECOND_GUARDIAN, "second__guardian__email")
    second_guardian_relation = Field(
        _("Second guardian's relation"),
        say.of_one(say.SECOND_GUARDIAN, say.RELATION),
        "second__get_relation_display",
        widget=CellWidget(values.read_relation),
    )
    status = Field(_("Status"), say.STATUS, "member__status__label", widget=CellWidget(values.read_status))
    role = Field(_("Role"), say.ROLE)
    card_id = Field(_("Card"), attribute="person__card_id")
    institution = Field(_("Institution"), attribute="member__institution__name")
    department = Field(_("Department"), attribute="member__department")
    year = Field(_("Year of study"), attribute="member__year")

    def filter_export(self, queryset: QuerySet[Any], **kwargs: Any) -> QuerySet[Any]:
        links = Guardianship.objects.select_related("guardian").order_by("-is_payer", "created_at")
        seats = Seat.objects.open().select_related("batch").order_by("created_at")
        related = Prefetch("user__guardian_links", links, "all_links"), Prefetch("user__seats", seats, "all_seats")
        return (
            queryset.select_related("user", "institution")
            .prefetch_related(None)
            .prefetch_related(*related, "reserved_batches")
        )

    def export_resource(self, instance: Any, *args: Any, **kwargs: Any) -> Any:
        """The fields' attributes are read from the student laid out as a sheet has them."""
        here = instance.institution_id
        links = [link for link in instance.user.all_links if link.institution_id == here]
        father = next((link for link in links if link.relation == Relation.FATHER), None)
        mother = next((link for link in links if link.relation == Relation.MOTHER), None)
        guardian, second, *_rest = *(link for link in links if link not in (father, mother)), None, None
        held = [*(seat.batch for seat in instance.user.all_seats), *instance.reserved_batches.all()]
        batches = "; ".join(batch.name for batch in held if batch.institution_id == here)
        row = SimpleNamespace(member=instance, person=instance.person, batches=batches)
        vars(row).update(father=father, mother=mother, guardian=guardian, second=second)
        return super().export_resource(row, *args, **kwargs)

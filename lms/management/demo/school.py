"""A day school: two classes that came in from the office's own sheet, with its staff and its applicants."""

import csv
import io
from datetime import time, timedelta
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import User
from admissions import applications, public
from admissions.models import Stage
from courses.access.assignments import assign_course
from courses.models import Course
from institutions import batches, lifecycle, seats
from institutions.imports import runs
from institutions.members import memberships
from institutions.models import Batch, Duty, Import, Institution, MemberRole, Relation, StudentStatus
from institutions.models.batches import Listing
from institutions.students.status import set_status
from lms.management.demo.cast import Cast
from lms.management.demo.term import take_registers
from payments import fees
from scheduling import timetables, vocabulary
from scheduling.models import WEEKDAYS, Mode
from students import notes

DOMAIN = "school.example.org"
CLASS_SIZE = 30
FIRST_NAMES = (
    "Aarav Álvaro Amara Anika Bilal Chloe Dara Diego Émile Esha Faisal Freya Gita Hamza Hana Imran Iris Jamal Kavya "
    "Kenji Laila Luca Maya Musa Nia Omid Priya Rafi Sana Théo Uma Viktor Wanjiru Yasmin Zara Zoë Ayaan"
)
#: Each is a word for "example" or "sample".
FAMILY_NAMES = "Ejemplo Esempio Exempel Mfano Misal Muster Namuna Örnek Példa Primer Udaharan"
FATHERS, MOTHERS = ["Ali", "Ben", "Carlos", "Dev", "Emre"], ["Ana", "Fatima", "Mei", "Rosa"]
HEADER = ["Admission no", "Roll no", "Name", "Class", "Section", "Date of birth"]
HEADER += ["Father's name", "Father's phone", "Mother's name", "Mother's phone", "Mother's email"]
#: The rows of one family's three children.
SIBLINGS = (2, 17, 41)
OFFICE = {
    "Receptionist": ("Rhea Reception", Duty.STUDENTS),
    "Accountant": ("Arun Accounts", Duty.MONEY),
    "Coordinator": ("Cora Coordinator", Duty.ACADEMICS),
}
#: Each batch's subject, teacher, days, hour, seats and listing.
BATCHES = {
    "9-A": ("Mathematics", "Marta Ejemplo", WEEKDAYS[:5], 8, CLASS_SIZE, Listing.PUBLIC),
    "9-B": ("Science", "Samir Misal", WEEKDAYS[:5], 8, CLASS_SIZE + 2, Listing.PUBLIC),
    "Saturday guitar": ("Guitar", "Gwen Enghraifft", WEEKDAYS[5:6], 10, 8, Listing.PUBLIC),
    "Piano, one to one": ("Piano", "Pavel Priklad", WEEKDAYS[2:3], 15, 1, Listing.PRIVATE),
}
APPLICANTS = {"Ivo": ("9-B", Stage.ENQUIRY), "Juno": ("9-B", Stage.OFFER), "Kira": ("9-A", Stage.WAITING)}


def seed(cast: Cast) -> None:
    values = {"name": "Specimen School", "code": "SPECIMEN", "country": "US", "is_school": True}
    school = lifecycle.create_institution(values, actor=cast.admin)
    head = cast.member(school, MemberRole.ADMIN, "Hilda Head", f"head@{DOMAIN}")
    cast.sign_ins["School head"] = str(head.email)
    for post, (name, duty) in OFFICE.items():
        clerk = cast.member(school, MemberRole.OFFICE, name, f"{post.lower()}@{DOMAIN}")
        memberships.update_member(clerk.memberships.get(), {duty.value: True}, actor=head)
        cast.sign_ins[f"School {post.lower()}"] = str(clerk.email)
    nine_a, nine_b, guitar, piano = (_open(cast, school, name, head) for name in BATCHES)
    cast.sign_ins["School teacher"] = f"mathematics@{DOMAIN}"

    runs.import_now(Import.Kind.STUDENTS, school, _sheet(school.today().year), actor=head)
    children = list(school.memberships.students().select_related("user").order_by("admission_key"))
    places = [seats.Place(guitar, child.user) for child in children[2::12]] + [seats.Place(piano, children[5].user)]
    seats.take_seats(school, places, actor=head)
    for batch in (nine_a, nine_b, guitar, piano):
        batch.seats.update(started_on=batch.timetable.first_day)
        take_registers(batch.timetable, school.today())
    for batch in (nine_a, nine_b):
        assign_course(school, Course.objects.get(slug="mechanics-motion-and-forces"), batch, actor=cast.admin)
        tuition = {"name": "Tuition", "amount": Decimal(120), "first_due_on": school.today()}
        fees.create_fee(batch, tuition, actor=head)
    set_status(children[9], StudentStatus.ON_LEAVE, actor=head, note="Abroad with family for a month.")
    set_status(children[-1], StudentStatus.TRANSFERRED, actor=head, note="The family moved away.")
    notes.add_note(children[SIBLINGS[0]], "Sits at the front, to see the board.", actor=head)
    _take_applications(school, head)


def _open(cast: Cast, school: Institution, name: str, head: User) -> Batch:
    subject, teacher, days, hour, capacity, listing = BATCHES[name]
    values = {
        "name": name,
        "capacity": capacity,
        "subject": vocabulary.ensure_subject(school, subject, actor=head),
        "teacher": cast.member(school, MemberRole.TEACHER, teacher, f"{subject.lower()}@{DOMAIN}"),
        "days": vocabulary.ensure_working_days(school, "", days, actor=head),
        "times": vocabulary.ensure_working_time(school, time(hour), time(hour, 45), actor=head),
        "mode": Mode.OFFLINE,
        "first_day": school.today() - timedelta(weeks=2),
    }
    batch = timetables.create_timetabled_batch(school, values, actor=head).batch
    return batches.update_batch(batch, {"listing": listing}, actor=head)


def _sheet(year: int) -> SimpleUploadedFile:
    """No child has an address, some have one name, and most parents have only a phone."""
    first_names, family_names, text = FIRST_NAMES.split(), FAMILY_NAMES.split(), io.StringIO()
    sheet = csv.writer(text)
    sheet.writerow(HEADER)
    for row in range(2 * CLASS_SIZE):
        family = SIBLINGS[0] if row in SIBLINGS else row
        first, last = first_names[row % len(first_names)], family_names[family % len(family_names)]
        father, mother = (f"{names[family % len(names)]} {last}" for names in (FATHERS, MOTHERS))
        # North America keeps 555-0100 to 555-0199 for fiction.
        phones = [f"({area}) 555-01{family:02}" for area in (312, 415)]
        email = f"parent{family}@example.org" if family % 4 == 2 else ""
        name, born = first if row % 13 == 6 else f"{first} {last}", f"{year - 15}-{row % 12 + 1:02}-{row % 15 + 13}"
        child = [f"SS-{1001 + row}", row % CLASS_SIZE + 1, name, 9, "AB"[row // CLASS_SIZE], born]
        sheet.writerow([*child, father, phones[0], mother, phones[1], email])
    return SimpleUploadedFile("Grade 9.csv", text.getvalue().encode())


def _take_applications(school: Institution, head: User) -> None:
    public.update_form(school, {"is_open": True, "introduction": "We take pupils all year round."}, actor=head)
    for place, (name, (batch_name, stage)) in enumerate(APPLICANTS.items()):
        batch = school.batches.get(name=batch_name)
        child = {"first_name": name, "last_name": "Applicant", "batch": batch}
        mother = {"first_name": "Lea", "last_name": "Applicant", "relation": Relation.MOTHER}
        guardians = {1: {**mother, "phone": f"(617) 555-01{place:02}"}}
        application = applications.add_enquiry(school, child, guardians, actor=head)
        if stage != Stage.ENQUIRY:
            applications.move(application, stage, actor=head, batch=batch)

"""Children at the home institution, brought in by the ward import."""

from accounts.credentials import passwords, verification
from accounts.models import User
from institutions import seats
from institutions.imports.wards import WardImporter
from institutions.models import Relation, WardStatus
from institutions.students import credentials, guardians, wards
from lms.management.demo.cast import Cast

GUARDIAN, WARD = "guardian@example.org", "mina"
#: North America keeps 555-0100 to 555-0199 for fiction.
PHONE = "+1 202 555 0142"
#: Name, gender, grade, and their guardian's name, relation and address.
CHILDREN = [
    ("Mina Example", "F", 7, "Noor Example", "Mother", GUARDIAN),
    ("Tariq Example", "M", 5, "Noor Example", "Mother", GUARDIAN),
    ("Lio Muster", "M", 7, "Karl Muster", "Father", "karl.muster@example.org"),
    ("Pia Exemplo", "F", 6, "Joana Exemplo", "Guardian", "joana.exemplo@example.org"),
    ("Ravi Namuna", "M", 8, "Meera Namuna", "Mother", "meera.namuna@example.org"),
]


def seed(cast: Cast) -> None:
    today = cast.home.today()
    year = today.year - (today.month < 8)
    entries = [
        {
            "name": name,
            "gender": gender,
            "date_of_birth": f"{year - grade - 5}-{grade:02}-{grade + 10}",
            "grade_level": str(grade),
            "academic_year": f"{year}-{year + 1}",
            "guardian_name": guardian,
            "relation": relation,
            "guardian_email": address,
        }
        for name, gender, grade, guardian, relation, address in CHILDREN
    ]
    importer = WardImporter.of_entries(cast.home, entries)
    importer.commit(actor=cast.admin, then=lambda steps: None)
    mina, tariq, lio, _still_waiting, ravi = importer.receipts.values()
    for receipt in (mina, tariq, lio, ravi):
        child = receipt.enrollment.student
        wards.replace_credentials(child, credentials.code_digest(str(receipt.code)), child.first_name, cast.password)
    wards.update_enrollment(ravi.enrollment, {"status": WardStatus.TRANSFERRED}, actor=cast.admin)
    for receipt, batch in ((mina, "Python beginners"), (tariq, "Spanish conversation"), (lio, "Python beginners")):
        seats.take_seat(cast.home.batches.get(name=batch), receipt.enrollment.student, actor=cast.admin)

    mother = {"first_name": "Anna", "last_name": "Muster", "relation": Relation.MOTHER, "phone": PHONE}
    guardians.add_guardian(lio.enrollment.student.memberships.get(), mother, actor=cast.admin)

    guardian = User.objects.get(email=GUARDIAN)
    verification.accept_proof(guardian)
    passwords.set_password(guardian, cast.password, actor=guardian)
    cast.sign_ins |= {"Guardian": GUARDIAN, "Ward": WARD}

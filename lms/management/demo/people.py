from institutions.models import MemberRole
from lms.management.demo.cast import Cast

TEACHERS = {
    "Tara Sample": "Teaches mathematics and physics, and believes that every formula should be drawn first.",
    "Omar Placeholder": "Teaches programming and data, one small working program at a time.",
    "Ines Ejemplo": "Teaches languages, writing and music, mostly by getting students to try things aloud.",
}
STUDENTS = [
    "Sam Example",
    "Amina Sample",
    "Bruno Exemplo",
    "Chen Demo",
    "Dalia Mock",
    "Elif Ornek",
    "Farid Specimen",
    "Greta Muster",
    "Hugo Exemple",
    "Isha Namuna",
    "Jonas Beispiel",
    "Keiko Mihon",
]
CUSTOMERS = ["Lena Example", "Mateo Muestra", "Nadia Primer", "Otto Esimerkki", "Paola Esempio"]


def seed(cast: Cast) -> None:
    cast.member(cast.home, MemberRole.ADMIN, "Rita Registrar", "registrar@example.org")
    for name, bio in TEACHERS.items():
        email = None if cast.teachers else "teacher@example.org"
        cast.teachers.append(cast.member(cast.home, MemberRole.TEACHER, name, email, bio=bio))
    for name in STUDENTS:
        email = None if cast.students else "student@example.org"
        cast.students.append(cast.member(cast.home, MemberRole.STUDENT, name, email))
    for name in CUSTOMERS:
        cast.customers.append(cast.person(name, None if cast.customers else "learner@example.org"))
    cast.sign_ins |= {
        "Institution admin": "registrar@example.org",
        "Teacher": "teacher@example.org",
        "Student": "student@example.org",
        "Online learner": "learner@example.org",
    }

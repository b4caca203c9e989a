"""What people and other systems call each column, best first. Case, accents and punctuation do not matter."""


def _each(text: str) -> list[str]:
    return [spelling.strip() for spelling in text.split(",")]


def _of(owners: str, spellings: list[str]) -> list[str]:
    """Each spelling with an owner before or after it: "Parent email", "Email (parent)", "E-mail du parent"."""
    forms = ["{0} {1}", "{0}s {1}", "{1} {0}", "{1} of {0}"]
    forms += ["{1} du {0}", "{1} de l {0}", "{1} del {0}", "{1} do {0}", "{1} des {0}s"]
    return [form.format(owner, spelling) for owner in _each(owners) for spelling in spellings for form in forms]


def of_student(spellings: list[str]) -> list[str]:
    owners = "student, pupil, child, ward, learner, élève, étudiant, alumno, estudiante, schüler, aluno"
    return [*_of(owners, spellings), *spellings]


def of_guardian(spellings: list[str]) -> list[str]:
    owners = (
        "guardian, parent, parent/guardian, carer, guardian 1, parent 1, parent/guardian 1, father/guardian, contact, "
        "responsable, tuteur, tutor, apoderado, eltern, erziehungsberechtigte, erziehungsberechtigter, responsável, "
        "encarregado"
    )
    return _of(owners, spellings)


def of_one(owners: str, spellings: list[str], *, alone: bool = False) -> list[str]:
    """`alone` adds the owner's word itself, which heads a column of names."""
    forms = ["{1} de la {0}", "{1} da {0}", "{1} der {0}"]
    feminine = [form.format(owner, spelling) for owner in _each(owners) for spelling in spellings for form in forms]
    return [*_of(owners, spellings), *feminine, *(_each(owners) if alone else [])]


FATHER = "father, père, padre, vater, pai"
MOTHER = "mother, mère, madre, mutter, mãe"
SECOND_GUARDIAN = "second guardian, guardian 2, parent 2, parent/guardian 2, second parent"


#: Alone, these are the whole name. Beside a first or a last name, they are the other half.
BARE_NAME = _each("name, nom, nombre, nome")
NAME = [
    *_each("full name, display name, nom complet, nom et prénom, nombre completo, nombre y apellidos, nome completo"),
    *_each("vollständiger name, name and surname"),
    *BARE_NAME,
]
STUDENT = _each("student, pupil, child, learner, élève, étudiant, alumno, estudiante, schüler, aluno, sortable name")
GUARDIAN = _each("guardian, parent, parent/guardian, responsable, tuteur, tutor, erziehungsberechtigter, responsável")
FIRST_NAME = _each(
    "first name, given name, given names, forename, forenames, first, prénom, prénoms, nombres, nombre de pila, "
    "vorname, primeiro nome, nome próprio"
)
MIDDLE_NAME = _each(
    "middle name, middle names, middle, other names, second name, deuxième prénom, segundo nombre, zweiter vorname, "
    "nome do meio"
)
LAST_NAME = _each(
    "last name, family name, surname, last, nom de famille, apellidos, apellido, nachname, familienname, "
    "sobrenome, apelido, último nome"
)
EMAIL = _each(
    "email, email address, email id, mail, courriel, adresse e-mail, adresse mail, adresse électronique, mél, "
    "correo electrónico, correo, dirección de correo, e-mail-adresse, mailadresse, endereço de e-mail, "
    "correio eletrónico"
)
OTHER_EMAIL = _each("school email, institutional email, primary email, personal email, secondary email")
ENROLLMENT_ID = _each(
    "enrollment id, enrolment id, enrollment no, enrolment no, enrollment number, enrolment number, "
    "student sis id, student id, "
    "student id number, admission number, admission no, admission id, adm no, student number, student no, "
    "registration number, registration no, reg no, roll number, roll no, roll, identifier, sis user id, sis id, "
    "id number, account no, matricule, numéro étudiant, numéro d'étudiant, no étudiant, numéro d'élève, identifiant, "
    "matrícula, número de matrícula, no de matrícula, número de estudiante, número de alumno, id del estudiante, "
    "legajo, expediente, matrikelnummer, matrikelnr, schülernummer, schüler-id, ra, número de aluno, número do aluno, "
    "registro acadêmico, external id, id externo, user id, sourced id, id"
)
#: Moodle's only id. Other systems keep an address in it.
USERNAME = _each("username, user name, login, login id")
ROLL_NUMBER = _each("roll number, roll no, roll, class roll no, class roll number, class number, class no")
#: A bare "ID" is as often the row's own number, and a roll number is used again in each class.
ADMISSION_NUMBER = [
    *_each("admission number, admission no, admission id, adm no, adm number, admn no, gr no, scholar no"),
    *(spelling for spelling in ENROLLMENT_ID if spelling not in (*ROLL_NUMBER, "id")),
]
STATUS = _each("status, student status, enrolment status, enrollment status, statut, estado, situação")
BATCH = _each(
    "batch, batch name, cohort, class and section, class/section, group, cohorte, promotion, groupe, grupo, "
    "studiengruppe, gruppe, turma"
)
CLASS = _each("class, class name, homeroom, form, classe, clase, klasse")
SECTION = _each("section, section name, division, sec, div, stream, sección, seção")
ROLE = _each("role, user type, rôle, rol, rolle")
BIRTH_DATE = _each(
    "date of birth, birth date, dob, birthday, born, date de naissance, né le, fecha de nacimiento, geburtsdatum, "
    "data de nascimento, nascimento"
)
GENDER = _each("gender, sex, sexe, genre, sexo, género, geschlecht")
PHONE = _each(
    "phone, phone number, phone no, mobile, mobile number, mobile no, telephone, tel, cell, contact number, "
    "contact no, portable, teléfono, móvil, celular, telefon, telefonnummer, handy, telefone, telemóvel"
)
#: After "Father" or "Mother", these too are a phone.
PARENT_PHONE = [*PHONE, *_each("contact, cell no, cell number, cell phone, mob, mob no, ph no, whatsapp, whatsapp no")]
ADDRESS = _each("address, home address, adresse, dirección, domicilio, anschrift, endereço, morada")
GRADE = [
    *_each("grade level, grade, grades, year group, standard, niveau, grado, nivel, jahrgangsstufe, klassenstufe"),
    *_each("série, ano de escolaridade"),
    *CLASS,
    *_each("curso, turma"),
]
SCHOOL_CLASS = [*CLASS, *(spelling for spelling in GRADE if spelling not in (*CLASS, *BATCH)), "std"]
ACADEMIC_YEAR = _each(
    "academic year, school year, academic session, session, année scolaire, año académico, año escolar, "
    "curso académico, curso escolar, ciclo escolar, schuljahr, ano letivo, ano lectivo, year"
)
RELATION = _each(
    "relation, relationship, relationship to student, relationship to child, lien de parenté, lien, parentesco, "
    "relación, beziehung, verwandtschaft"
)
AGE = _each("age, edad, alter, idade")

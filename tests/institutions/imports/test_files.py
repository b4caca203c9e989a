"""However a file was saved, it imports the same as a clean one."""

from datetime import date

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from institutions.imports import runs
from institutions.imports.roster import RosterImporter
from institutions.imports.wards import WardImporter
from institutions.models import Import, Institution
from tests.core.spreadsheets import files
from tests.support.rosters import ROSTER, WARDS, as_csv, as_file, refusals, ward_row

PEOPLE = [
    ("Zoë Müller", "zoe@north.example", "00123", "Year 1"),
    ("José D'Été, Jr", "jose@north.example", "1234", "Year 2"),
]
SPELLINGS = [
    ROSTER,
    ["Full Name", "E-mail", "Roll No.", "Section"],
    ["Student", "Email Address", "Admission Number", "Class"],
    ["full_name", "email", "user_id", "cohort"],
    ["Nom complet", "Courriel", "Matricule", "Classe"],
    ["Nombre", "Correo electrónico", "Matrícula", "Grupo"],
    ["Name", "E-Mail-Adresse", "Matrikelnummer", "Klasse"],
    ["Nome", "E-mail", "RA", "Turma"],
]


@st.composite
def saved_rosters(draw):
    order, case = draw(st.permutations(range(5))), draw(st.sampled_from([str, str.upper, str.lower]))
    pad = draw(st.sampled_from(["", " ", "\xa0"]))
    table = [[*map(case, draw(st.sampled_from(SPELLINGS))), "Remarks"]]
    table += [[name, case(email), *rest, "none"] for name, email, *rest in PEOPLE]
    rows = [[pad + row[index] + pad for index in order] for row in table]
    rows.insert(draw(st.integers(0, 3)), [])
    rows = draw(st.sampled_from([[], [["North School roster"], []]])) + rows
    if workbook := draw(st.sampled_from([None] * 9 + [files.as_xlsx, files.as_xls, files.as_ods])):
        return workbook(rows)
    delimiter = draw(st.sampled_from(",;\t"))
    return files.as_csv(
        rows,
        delimiter=delimiter,
        ending=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        encoding=draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])),
        start=draw(st.sampled_from(["", f"sep={delimiter}\r\n"])),
    )


@settings(max_examples=60)
@given(saved_rosters())
def test_a_roster_reads_the_same_however_it_was_saved(content):
    steps = RosterImporter.of_file(Institution(), content).read()
    assert [(*step.entry[:3], step.entry.batch) for step in steps if not step.faults] == PEOPLE


@settings(max_examples=30)
@given(
    st.lists(st.dates(date(2005, 1, 1), date(2020, 12, 31)), min_size=1, max_size=4),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %B %Y", "%b %d, %Y"]),
)
def test_a_birth_date_is_read_right_or_not_at_all(days, style):
    rows = [ward_row(f"Child {number}", born=day.strftime(style)) for number, day in enumerate(days)]
    importer = WardImporter.of_file(Institution(), as_csv(WARDS, *rows))
    for step, day in zip(importer.read(), days, strict=True):
        assert step.entry.date_of_birth == day or (step.faults and importer.unclear_date())
    assert not (importer.unclear_date() and max(day.day for day in days) > 12)


names, few = st.sampled_from(["Ann Example", "Bo Example"]), st.sampled_from("abc")
roster_files = st.lists(st.tuples(names, few.map("{}@north.example".format), few, st.sampled_from(["", "X", "Y"])))
addresses = st.sampled_from(["p@example.org", "q@example.org", "r@example.org"])
years = st.sampled_from(["2026/27", "2027/28"])
ward_files = st.lists(
    st.builds(ward_row, names, email=st.just("") | addresses, grade=few, year=years, guardian=addresses)
)


@pytest.mark.parametrize(("kind", "header", "rows"), [("roster", ROSTER, roster_files), ("wards", WARDS, ward_files)])
@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_the_preview_is_what_happens_whatever_the_chunks(office, monkeypatch, kind, header, rows, data):
    monkeypatch.setattr("institutions.imports.plans.CHUNK", data.draw(st.sampled_from([1, 2, 1000])))
    with transaction.atomic():
        for _ in range(2):
            content = as_csv(header, *data.draw(rows.filter(bool)))
            importer = runs.importer_of(runs.upload(kind, office.institution, as_file(content), actor=office.admin))
            assert runs.preview(importer).counts == office.bring(kind, content).counts
        transaction.set_rollback(True)


def test_numbers_in_a_workbook_stay_identifiers(office):
    office.bring(
        Import.Kind.ROSTER, files.as_xlsx([ROSTER[:3], ["A", "a@x.example", 1234], ["B", "b@x.example", "00123"]])
    )
    assert [record[2] for record in office.records()] == ["00123", "1234"]


def test_a_shortened_phone_number_names_its_line_column_and_cause(office):
    content = as_csv([*WARDS, "Parent phone"], [*ward_row(), "9.2E+11"], [*ward_row("Omar Example"), "0300 1234567"])
    stored = office.bring(Import.Kind.WARDS, content)
    assert list(refusals(stored)) == [2]
    assert refusals(stored)[2].startswith("Parent phone: A spreadsheet shortened this number to “9.2E+11”")
    assert office.institution.guardianships.get().phone == "0300 1234567"


@pytest.mark.parametrize(
    ("content", "batch"),
    [
        ("Name,Surname,Account #,Email\nAda,Example,7,a@x.example", None),
        ("Nom;Prénom;Matricule;Courriel\nExample;Ada;7;a@x.example", None),
        ("Name,Email,Roll No,Class,Section\nAda Example,a@x.example,7,9,B\nTotal: 1,,,,", "9 B"),
        (
            "sourcedId,role,givenName,familyName,identifier,email,password\n"
            "u1,student,Ada,Example,7,a@x.example,x\nu2,teacher,Tom,Example,8,t@x.example,y",
            None,
        ),
        ("user_id,login_id,first_name,last_name,email,status\n7,ada,Ada,Example,a@x.example,active", None),
    ],
    ids=["name beside surname", "nom beside prénom", "class, section and a total", "OneRoster", "Canvas"],
)
def test_other_systems_layouts(office, content, batch):
    assert refusals(office.bring(Import.Kind.ROSTER, content)) == {}
    assert office.records() == [("Ada Example", "a@x.example", "7", batch)]


def test_short_forms_of_gender_year_and_relation(office):
    header = ["Vorname", "Nachname", "Geburtsdatum", "Geschlecht", "Klasse", "Schuljahr", "Parent", "Parent e-mail"]
    row = ["Mina", "Example", date(2015, 3, 4), "F", 5, "2026/27", "Noor Example", "n@example.org"]
    office.bring(Import.Kind.WARDS, files.as_xlsx([[*header, "Relation"], [*row, "mum"]]))
    ward = office.institution.ward_enrollments.get()
    assert (ward.student.date_of_birth, ward.student.gender) == (date(2015, 3, 4), "female")
    assert (ward.grade_level, ward.academic_year, ward.guardianship.relation) == ("5", "2026-2027", "mother")

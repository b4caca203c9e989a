import json

import pytest
from django.utils.translation import gettext_lazy

from core.errors import Invalid
from core.spreadsheets import CellError, Column, MissingColumns, read_email, read_identifier, read_table
from tests.core.spreadsheets.files import as_xlsx

COLUMNS = [
    Column("id", gettext_lazy("Student ID"), ["roll no", "numéro étudiant", "sis id"], required=True),
    Column("name", "Full name", ["nom"], required=True),
    Column("email", "Email"),
    Column("parent_email", "Parent's email", ["email parent"]),
]


@pytest.mark.parametrize(
    ("header", "mapping"),
    [
        ("E-MAIL,Notes,roll_no.,Full  Name *", {"email": 0, "id": 2, "name": 3}),
        ("NUMERO ETUDIANT,Nom (en majuscules)", {"id": 0, "name": 1}),
        ("Roll #,Name [required]", {"id": 0, "name": 1}),
        ("Roll N°,#name", {"id": 0, "name": 1}),
        ("Email (parent),Email (school),Student ID", {"parent_email": 0, "email": 1, "id": 2}),
        ("Name (Urdu),Name,ID", {"name": 1, "id": 2}),
    ],
)
def test_headers_are_recognised(header, mapping):
    assert read_table(header, COLUMNS).mapping == mapping


def test_titles_and_repeated_headers_are_passed_over():
    table = read_table("Hill School\nName:,Year 7\n\nID,Name,Room\n1,Ada,4\nID,Name,Room\n2,Bo", COLUMNS)
    assert table.header.line == 4
    assert [(record.line, record["name"], record["email"]) for record in table] == [(5, "Ada", ""), (7, "Bo", "")]


def test_several_candidates_are_reported_and_can_be_overridden():
    text = "SIS ID,Name,Roll No,Email\ns1,Ada,r1,a@example.org"
    table = read_table(text, COLUMNS)
    assert (table.ambiguous, table.values("id")) == ({"id": [2, 0]}, ["r1"])
    chosen = json.loads(json.dumps({"id": 0, "name": None, "parent_email": 3}))
    assert read_table(text, COLUMNS, mapping=chosen).mapping == {"id": 0, "parent_email": 3}


def test_unknown_headers_are_listed_and_can_be_mapped():
    text = "Name:,Year 7\nCode,Pupil,,Room,House\n1,Ada,x,4,Red"
    table = read_table(text, COLUMNS)
    assert table.mapping == {}
    assert MissingColumns(COLUMNS[:2], table.headers).message == (
        "The file has no columns for Student ID, Full name. Its headers are: Code, Pupil, Room, House."
    )
    assert table.choices[1:3] == [(1, "B: Pupil"), (2, "C")]
    mapped = read_table(text, COLUMNS, mapping={"id": 0, "name": 1})
    assert (mapped.values("id"), mapped.values("name")) == (["1"], ["Ada"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mapping": {"id": 2}}, "not in the file"),
        ({"mapping": {"id": -1}}, "not in the file"),
        ({"mapping": {"id": "0"}}, "not in the file"),
        ({"mapping": {"shoe": 0}}, "not one of the columns"),
        ({"sheet": "Other"}, "no sheet named"),
    ],
)
def test_bad_override_is_refused(options, cause):
    with pytest.raises(Invalid, match=cause):
        read_table("ID,Name\n1,Ada", COLUMNS, **options)


def test_the_sheet_with_the_columns_and_the_data_is_chosen():
    data = as_xlsx(
        Help=[["Some", "long", "advice"]] * 9,
        Template=[["ID", "Name", "Email"]],
        Seven=[["ID", "Name"], [1, "Ada"], [2, "Bo"]],
        Eight=[["ID", "Name"], [3, "Cy"]],
    )
    table = read_table(data, COLUMNS)
    assert (table.sheet, table.other_sheets, table.values("id")) == ("Seven", ["Help", "Template", "Eight"], ["1", "2"])
    assert read_table(data, COLUMNS, sheet="Eight").values("id") == ["3"]


@pytest.mark.parametrize(
    ("row", "key", "reader", "message"),
    [
        ("1,Ada,nope", "email", read_email, "Line 2, E-mail: “nope” is not an email address."),
        (",Ada,", "id", read_identifier, "Line 2, Roll No: This cell is empty."),
        ("1,Ada,", "parent_email", read_email, "Line 2, Parent's email: This cell is empty."),
        ("1,Li, Ada,a@example.org", "name", str, "Line 2, Name: This row has more cells than the header."),
    ],
)
def test_cell_error_names_line_column_and_cause(row, key, reader, message):
    [record] = read_table(f"Roll No,Name,E-mail\n{row}", COLUMNS)
    with pytest.raises(CellError) as error:
        record.read(key, reader, required=True)
    assert error.value.message.startswith(message)
    assert (error.value.line, error.value.key) == (2, key)

import contextlib
import csv
from functools import partial

from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import Invalid
from core.spreadsheets import (
    AmountReader,
    Column,
    DateReader,
    read_email,
    read_identifier,
    read_phone,
    read_table,
    read_whole_number,
    write_csv,
    write_xlsx,
)
from tests.core.spreadsheets.files import as_csv, as_ods, as_xls, as_xlsx
from tests.support.spreadsheets import read_rows

quick = partial(settings, derandomize=True, deadline=None, database=None)

COLUMNS = [Column("id", "ID"), Column("name", "Name"), Column("note", "Note")]
names = st.sampled_from(["José Núñez", "Li, Ada", "O'Hara", "Jürgen Groß", "Inês", 'Bo "B" Li', ""])
notes = st.text('ab1 ,;|\t"\n', max_size=8).map(str.strip)
records = st.lists(st.tuples(st.text("0123456789", min_size=1, max_size=6), names, notes), min_size=1, max_size=6)
text_savers = st.builds(
    partial,
    st.just(as_csv),
    delimiter=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)


def check_reads_like_the_clean_table(data, save):
    clean = data.draw(records)
    order = data.draw(st.permutations(range(3)))
    space = data.draw(st.sampled_from(["", " ", "\u00a0"]))
    titles = data.draw(st.lists(st.sampled_from([[], ["Hill School"], ["Year 7; spring, 2026", "", ""]]), max_size=3))
    rows = [*titles, [("ID", "NAME", "note (optional)")[index] for index in order]]
    expected = []
    for record in clean:
        rows += data.draw(st.lists(st.sampled_from([[], ["", "", ""]]), max_size=1))
        rows.append([space + record[index] + space for index in order])
        expected.append((len(rows), *record))
    table = read_table(save(rows), COLUMNS)
    assert [(each.line, each["id"], each["name"], each["note"]) for each in table] == expected


@quick(max_examples=150)
@given(st.data(), text_savers)
def test_any_text_file_reads_like_the_clean_table(data, save):
    check_reads_like_the_clean_table(data, save)


@quick(max_examples=12)
@given(st.data(), st.sampled_from([as_xlsx, as_xls, as_ods]))
def test_any_workbook_reads_like_the_clean_table(data, save):
    check_reads_like_the_clean_table(data, save)


def check_rows_or_refusal(source):
    with contextlib.suppress(Invalid):
        assert read_table(source, COLUMNS).header.cells


pieces = st.sampled_from([b'"', b",", b";", b"\n", b"\r", b"\0", b"sep=", b"\xff\xfe", b"ID", b"\xe9", b"PK\x03\x04"])


@quick(max_examples=300)
@given(st.binary() | st.text() | st.lists(pieces | st.binary(max_size=2)).map(b"".join))
def test_anything_gives_rows_or_a_refusal(source):
    check_rows_or_refusal(source)


@quick(max_examples=12)
@given(st.sampled_from([as_xlsx, as_xls, as_ods]), st.randoms(use_true_random=False))
def test_damaged_workbook_gives_rows_or_a_refusal(save, random):
    data = bytearray(save([["ID", "Name"], [1, "Ada"]]))
    for _ in range(5):
        data[random.randrange(8, min(len(data), 1800))] = random.randrange(256)
    check_rows_or_refusal(bytes(data))


@quick(max_examples=200)
@given(st.text() | st.text("0123456789.,-/ ()E+$²٣", max_size=12))
def test_any_cell_gives_a_value_or_a_refusal(cell):
    readers = read_identifier, read_phone, read_email, read_whole_number, AmountReader([cell]), DateReader([cell])
    for reader in readers:
        with contextlib.suppress(Invalid):
            assert reader(cell) == reader(cell)


@quick(max_examples=12)
@given(st.sampled_from([write_csv, write_xlsx]), st.lists(st.text("=+-@'\"\t\r\n ,;_x0aé", max_size=7), min_size=30))
def test_written_text_is_read_back(write, texts):
    rows = read_rows(write(["n", "text"], list(enumerate(texts))))
    assert [row.cell(1) for row in rows[1:]] == [text.strip() for text in texts]

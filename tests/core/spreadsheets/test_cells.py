from datetime import date
from decimal import Decimal

import pytest
import time_machine

from core.errors import Invalid
from core.spreadsheets import (
    AmountReader,
    DateOrder,
    DateReader,
    read_email,
    read_identifier,
    read_phone,
    read_whole_number,
)
from tests.core.spreadsheets.files import as_xlsx
from tests.support.spreadsheets import read_rows


def read_amount(cell):
    return AmountReader([cell])(cell)


def read_date(cell):
    return DateReader([cell])(cell)


@pytest.mark.parametrize(
    ("reader", "cell", "value"),
    [
        (read_identifier, "00123", "00123"),
        (read_identifier, "1234.0", "1234"),
        (read_identifier, "21E045", "21E045"),
        (read_identifier, "7.10", "7.10"),
        (read_identifier, "００７", "007"),
        (read_amount, "１２．５０", Decimal("12.5")),
        (read_phone, "+44 (0)20 7946-0000 ext. 12", "+44 (0)20 7946-0000 ext. 12"),
        (read_phone, "923001234567.0", "923001234567"),
        (read_phone, "۰۳۰۰۱۲۳۴۵۶۷", "03001234567"),
        (read_phone, "", ""),
        (read_email, "MAILTO:Ada@Example.org?subject=Hi", "ada@example.org"),
        (read_email, "Li, Ada <ada@example.org>;", "ada@example.org"),
        (read_email, "", ""),
        (read_whole_number, "12.0", 12),
        (read_whole_number, "-1 200", -1200),
        (read_whole_number, "", None),
        (read_amount, "-", None),
        (read_date, "", None),
    ],
)
def test_cell_is_read(reader, cell, value):
    assert reader(cell) == value


@pytest.mark.parametrize(
    ("reader", "cells", "cause"),
    [
        (read_identifier, ["9.2E+11", "9,23457E+11", "1E+15"], "last digits are lost"),
        (read_identifier, ["#N/A", "#####"], "spreadsheet's error"),
        (read_phone, ["9.2E+11"], "last digits are lost"),
        (read_phone, ["none", "12", "-1234775", "0300 1234567 / 0300 7654321"], "not a phone number"),
        (read_email, ["ada", "ada@example", "a da@example.org"], "not an email address"),
        (read_email, ["a@example.org; b@example.org"], "more than one"),
        (read_whole_number, ["12.5", "1,000", "ten", "9" * 5000], "not a whole number"),
        (
            read_amount,
            ["5k", "1.5M", "1,2,3", "(5", "--5", "-5 CR", "NaN", "1E+15", "$", ".", "5 $ 100"],
            "not an amount",
        ),
        (read_amount, ["1,234", "1.234"], "thousands or decimals"),
        (read_date, ["2012", "31/02/2012", "2012-13-04", "March 2012", "4 jui 2012", "00/00/0000"], "not a date"),
        (read_date, ["03/04/2012"], "cannot be told apart"),
    ],
)
def test_bad_cell_is_refused_with_the_cause(reader, cells, cause):
    for cell in cells:
        with pytest.raises(Invalid, match=cause):
            reader(cell)


@pytest.mark.parametrize(
    ("amount", "cells"),
    [
        ("1234.50", ["1,234.50", "1.234,50", "1 234,5 €", "CHF 1’234.50", "R$ 1.234,50", "+1234.5", "1,234.50CR"]),
        ("-1234.50", ["(1,234.50)", "($1,234.50)", "-£1,234.50", "$-1234.50", "1.234,50-", "−1234,50", "1234.50 Dr."]),
        ("120000", ["Rs. 1,20,000/-", "PKR120000", "120 000", "₹1,20,000.00", "120.000,-"]),
        ("0.125", ["0.125", "0,125", ".125"]),
    ],
)
def test_amount_spellings(amount, cells):
    assert {cell: read_amount(cell) for cell in cells} == dict.fromkeys(cells, Decimal(amount))


@pytest.mark.parametrize(
    ("others", "mark", "amount"),
    [(["7.50"], None, "1234"), (["7,50"], None, "1.234"), (["1,000,000"], None, "1234"), ([], ".", "1234")],
)
def test_column_settles_the_decimal_mark(others, mark, amount):
    reader = AmountReader(["1,234", "Total", *others], decimal_mark=mark)
    assert (reader("1,234"), reader.ambiguous) == (Decimal(amount), False)


@pytest.mark.parametrize("others", [["500"], ["7.50", "7,50"]])
def test_unsettled_decimal_mark_is_reported(others):
    reader = AmountReader([*others, "1,234"])
    assert (reader.ambiguous, reader.example) == (True, "1,234")


def test_chosen_decimal_mark_is_enforced():
    with pytest.raises(Invalid, match="decimal mark that was chosen"):
        AmountReader([], decimal_mark=".")("7,50")


def test_workbook_numbers_keep_their_point_among_text_with_commas():
    [row] = read_rows(as_xlsx([[1.234, "1.234", "7,50"]]))
    assert list(map(AmountReader(row.cells), row.cells)) == [Decimal("1.234"), 1234, Decimal("7.5")]


@pytest.mark.parametrize(
    ("day", "cells"),
    [
        (date(2012, 3, 4), ["2012-03-04", "2012/3/4", "2012-03-04T09:30:00+05:00", "20120304", "40972", "40972.5"]),
        (date(2012, 3, 4), ["4 March 2012", "Sunday, March 4th, 2012", "04-MAR-12", "04Mar2012", "2012-Mar-04"]),
        (date(2012, 3, 4), ["4 mars 2012", "4 de marzo de 2012", "4. März 2012", "4 de março de 2012"]),
        (date(2023, 8, 1), ["1er août 2023", "mar. 1 ago 2023", "1º de agosto de 2023", "Aug 1, 2023 9:30 PM"]),
        (date(2012, 12, 25), ["25/12/2012", "12/25/2012", "25.12.12", "25 dic 2012", "25 Dez. 2012 10:00"]),
        (date(2012, 5, 5), ["5/5/2012"]),
    ],
)
def test_date_spellings(day, cells):
    assert {cell: read_date(cell) for cell in cells} == dict.fromkeys(cells, day)


@pytest.mark.parametrize(
    ("others", "order", "day"),
    [
        (["25/12/2012"], None, date(2012, 4, 3)),
        (["12-25-2012", "2012-12-25", "soon"], None, date(2012, 3, 4)),
        (["12/25/2012", "25.12.2012"], None, date(2012, 3, 4)),
        ([], DateOrder.DAY_FIRST, date(2012, 4, 3)),
        (["25/12/2012"], "mdy", date(2012, 3, 4)),
        ([], "ymd", date(2003, 4, 12)),
    ],
)
def test_column_settles_the_order(others, order, day):
    reader = DateReader(["03/04/12", *others], order=order)
    assert (reader("03/04/12"), reader.ambiguous) == (day, False)


@pytest.mark.parametrize("others", [["5/5/2012", "2012-12-25"], ["25/12/2012", "12/25/2012"]])
def test_unsettled_order_is_reported(others):
    reader = DateReader([*others, "03/04/2012"])
    assert (reader.ambiguous, reader.example, reader.order) == (True, "03/04/2012", None)


def test_chosen_order_is_enforced():
    with pytest.raises(Invalid, match="order that was chosen"):
        DateReader([], order="mdy")("25/12/2012")


@time_machine.travel(date(2026, 6, 1))
def test_two_digit_year_is_at_most_ten_years_ahead():
    assert [read_date(cell).year for cell in ("25/12/36", "25/12/37")] == [2036, 1937]

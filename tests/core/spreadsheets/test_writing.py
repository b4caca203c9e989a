import io
from datetime import UTC, date, datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.contrib import admin
from django.contrib.contenttypes.models import ContentType
from django.utils import timezone
from import_export.admin import ExportMixin
from openpyxl import load_workbook

from core.spreadsheets import CSV, EXPORT_FORMATS, XLSX, download, write_csv, write_xlsx
from tests.support.spreadsheets import read_rows

FORMULAS = ["=1+1", "==1+1", "+44 20", "-5", "@SUM(A1)", "\t=1", "\r=1", " =1", '="007"']


def cells_of(data):
    return list(load_workbook(io.BytesIO(data)).active.iter_rows())


def test_csv_guards_text_and_leaves_numbers_and_dates():
    with timezone.override("Asia/Karachi"):
        row = ["=1", "+1", "-1", "@a", "\ta", "\ra", "a;=1", -1, Decimal("-2.50"), None, date(2026, 3, 4)]
        data = write_csv(["=h"], [row, [datetime(2026, 3, 4, 20, tzinfo=UTC)]])
    assert data.decode() == (
        "\ufeff'=h\r\n'=1,'+1,'-1,'@a,\"'\ta\",\"'\ra\",\"a;=1\",-1,-2.50,,2026-03-04\r\n2026-03-05 01:00:00\r\n"
    )


def test_xlsx_holds_no_formula():
    header, row = cells_of(write_xlsx(FORMULAS, [FORMULAS]))
    assert {cell.data_type for cell in (*header, *row)} == {"s"}
    assert [cell.value for cell in row[:5]] == FORMULAS[:5]


def test_xlsx_keeps_types():
    [_, row] = cells_of(write_xlsx(["h"], [[-1, Decimal("2.50"), date(2026, 3, 4), "007", 10**17 + 1, "a\x01b"]]))
    assert [cell.data_type for cell in row] == ["n", "n", "d", "s", "s", "s"]
    assert [cell.value for cell in row[3:]] == ["007", "100000000000000001", "ab"]
    assert row[1].number_format == "0.00"


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_reader_gives_back_the_text(write):
    texts = [*FORMULAS, "'007", "''", "'=1", "'t Hooft", "#N/A", "_x000D_", "a\r\nb", 'a"b', "عائشہ"]
    rows = read_rows(write(["text"], [[text] for text in texts]))
    assert [row.cells for row in rows[1:]] == [(text.strip(),) for text in texts]


@pytest.mark.parametrize(
    ("name", "content_type", "disposition"),
    [
        ("a\r\nb/c.csv", "text/csv; charset=utf-8", 'attachment; filename="a b c.csv"'),
        ("élèves.xlsx", XLSX.content_type, "attachment; filename*=utf-8''%C3%A9l%C3%A8ves.xlsx"),
    ],
)
def test_download(name, content_type, disposition):
    response = download(name, ["Name"], [["Zoë"]])
    assert (response["Content-Type"], response["Content-Disposition"]) == (content_type, disposition)
    assert [row.cells for row in read_rows(response.content)] == [("Name",), ("Zoë",)]


def test_admin_exports_keep_text_and_numbers_apart(rf):
    class Exporting(ExportMixin, admin.ModelAdmin):
        export_formats = EXPORT_FORMATS

    model_admin = Exporting(ContentType, admin.AdminSite())
    request = rf.get("/")
    request.user = SimpleNamespace(has_perm=lambda permission: True)
    objects = [ContentType(id=-5, app_label="-5", model="=1+1")]
    as_csv, as_xlsx = (model_admin.get_export_data(each(), request, objects) for each in (CSV, XLSX))
    assert model_admin.get_export_formats() == [CSV, XLSX]
    assert as_csv.decode("utf-8-sig").splitlines() == ["id,app_label,model", "-5,'-5,'=1+1"]
    assert [(cell.value, cell.data_type) for cell in cells_of(as_xlsx)[1]] == [(-5, "n"), ("-5", "s"), ("=1+1", "s")]

"""Tables saved the way other programs save them."""

import csv
import io
import struct
import zipfile
from datetime import date
from xml.sax.saxutils import escape

from openpyxl import Workbook


def as_csv(rows, *, delimiter=",", ending="\r\n", encoding="utf-8", quoting=csv.QUOTE_MINIMAL, start=""):
    lines = []
    for row in rows:
        line = io.StringIO()
        csv.writer(line, delimiter=delimiter, quoting=quoting).writerow(row)
        lines.append(line.getvalue().removesuffix("\r\n") + ending)
    return (start + "".join(lines)).encode(encoding)


def as_xlsx(rows=None, *, hidden=(), **sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, content in (sheets or {"Sheet1": rows}).items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        if isinstance(content, dict):
            for address, value in content.items():
                sheet[address] = value
        else:
            for row in content:
                sheet.append(row)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def as_zip(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def as_ods(rows, *, repeat=1, manifest=""):
    def cell(value):
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in value.split("\n"))
        return f'<table:table-cell office:value-type="string">{lines}</table:table-cell>'

    opening = f'<table:table-row table:number-rows-repeated="{repeat}">'
    body = "".join(f"{opening}{''.join(map(cell, row)) or '<table:table-cell/>'}</table:table-row>" for row in rows)
    return as_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest>{manifest}</manifest:manifest>",
            "content.xml": "<office:document-content><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def as_xls(rows, *, password=False):
    """An Excel 97 workbook: the fewest BIFF8 records that make one sheet."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def cell(row, column, value):
        if isinstance(value, str):
            text = value.encode("utf-16-le")
            return record(0x204, struct.pack("<HHHHB", row, column, 0, len(text) // 2, 1) + text)
        if isinstance(value, date):
            return record(0x203, struct.pack("<HHHd", row, column, 1, (value - date(1899, 12, 30)).days))
        return record(0x203, struct.pack("<HHHd", row, column, 0, value))

    start = begin(5) + (record(0x2F, struct.pack("<H52x", 1)) if password else b"")
    start += b"".join(record(0xE0, struct.pack("<HH16x", 0, number_format)) for number_format in (0, 14))
    start += record(0x85, struct.pack("<IHBB", len(start) + 22, 0, 6, 0) + b"Sheet1") + record(0xA)
    cells = (cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value != "")
    return as_compound_file("Workbook", start + begin(0x10) + b"".join(cells) + record(0xA))


def as_compound_file(name, stream):
    end, free = -2, -1
    sectors = max(8, -(-len(stream) // 512))

    def entry(title, kind, child, first, size):
        text = (title + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", text, len(text), kind, 1, free, free, child, first, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x10i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, end, 0, end, 0, 0
    )
    table = struct.pack(f"<{sectors + 2}i", -3, end, *range(3, sectors + 2), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry(name, 2, free, 2, sectors * 512)
    parts = header.ljust(512, b"\xff"), table.ljust(512, b"\xff"), directory.ljust(512, b"\0")
    return b"".join(parts) + stream.ljust(sectors * 512, b"\0")

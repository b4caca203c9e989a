from datetime import date, datetime

import pytest

from core.errors import Invalid, TooLarge
from core.spreadsheets import MAX_BYTES, read_sheets
from tests.core.spreadsheets.files import as_compound_file, as_csv, as_ods, as_xls, as_xlsx, as_zip
from tests.support.spreadsheets import read_rows


def lines(source):
    return {row.line: list(row.cells) for row in read_rows(source)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\n\n , \n1,2", {1: ["a", "b"], 4: ["1", "2"]}),
        ('a,b\r"x\ry",2\r3,4', {1: ["a", "b"], 2: ["x\ry", "2"], 3: ["3", "4"]}),
        ("sep=;\r\na,b;c\r\n", {1: ["a,b", "c"]}),
        ("```csv\na,b\n```", {2: ["a", "b"]}),
        ("a,b\t\n1,2\t", {1: ["a", "b"], 2: ["1", "2"]}),
        ("\ufeffa;b\nx;1,50\ny;2,50", {1: ["a", "b"], 2: ["x", "1,50"], 3: ["y", "2,50"]}),
        ("a,b\nx,p;q;r\ny,p;q;r", {1: ["a", "b"], 2: ["x", "p;q;r"], 3: ["y", "p;q;r"]}),
        ("Year 7, spring\na;b\nx;1,5", {1: ["Year 7, spring"], 2: ["a", "b"], 3: ["x", "1,5"]}),
        ('name\n"a;b"\n"c,d"', {1: ["name"], 2: ["a;b"], 3: ["c,d"]}),
        ("a\tb\tc\n\t\t3", {1: ["a", "b", "c"], 2: ["", "", "3"]}),
        (' a ,\u00a0"b, c" ,d\u00a0e\u200b', {1: ["a", "b, c", "d e"]}),
        ('5" disk,"Bo" Li,"say ""hi"""', {1: ['5" disk', "Bo Li", 'say "hi"']}),
        ('="00123","=""007""",\'0042,\'A17,\'=1+1', {1: ["00123", "007", "0042", "A17", "=1+1"]}),
        ("'t Hooft,'Ofa,=1+1", {1: ["'t Hooft", "'Ofa", "=1+1"]}),
        ("Zoe\u0308,a\x00b\n\x1a", {1: ["Zoë", "ab"]}),
    ],
)
def test_text_is_split_and_tidied(text, expected):
    assert lines(text) == lines(text.encode()) == expected


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["José"]),
        ("cp1252", ["Seán O’Neill", "£5"]),
        ("cp1252", ["Ÿ", "MÜLLER", "Søren", "Conceição", "Nº 5", "5 €"]),
        ("cp1252", ["Þóra", "Guðrún", "Björn"]),
        ("cp1250", ["Łukasz Wałęsa", "Małgorzata"]),
        ("cp1250", ["Jiří Dvořák", "Tomáš Černý"]),
        ("cp1254", ["Ayşe Yılmaz", "Çağla Öztürk", "İbrahim Doğan"]),
        ("cp1251", ["Иван Петров", "Мария Смирнова", "Алексей Кузнецов"]),
        ("cp1253", ["Γιώργος Παπαδόπουλος", "Μαρία Νικολάου"]),
        ("cp1256", ["محمد عبد الله", "فاطمة الزهراء", "خالد بن يوسف"]),
        ("cp932", ["山田 たろう", "佐藤 はなこ", "スズキ イチロウ"]),
        ("cp932", ["鈴木一郎"]),
        ("gbk", ["李华"]),
        ("gbk", ["王伟", "陈静", "翟天", "一班"]),
        ("cp950", ["林志豪", "陳怡君"]),
        ("cp949", ["김민준"]),
        ("cp1256", ["مريم سعيد", "أحمد"]),
        ("mac-roman", ["José García", "Jürgen Müller"]),
        ("utf-16-le", ["عائشہ خان", "一二三"]),
        ("utf-16-be", ["عائشہ خان", "一二三"]),
        ("utf-32", ["Zoë"]),
    ],
)
def test_encoding_is_recognised(encoding, names):
    table = [["Name", "Email"], *([name, "someone@example.org"] for name in names)]
    assert list(lines(as_csv(table, encoding=encoding)).values()) == table


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
def test_workbook_values_become_exact_text(save):
    data = save([[], [], ["", 1234, "007", 923001234567, 0.1 + 0.2, date(2012, 3, 4), 1.2345678901234567e17, "'08"]])
    assert lines(data) == {3: ["", "1234", "007", "923001234567", "0.3", "2012-03-04", "1.23456789012346E+17", "08"]}


def test_the_fullest_visible_sheet_is_read():
    moment = datetime.fromisoformat("2026-03-04 09:30")
    data = as_xlsx(Notes=[["Read me"]], Empty=[], Data=[[moment, True]], Lists=[["x"]] * 9, hidden=["Lists"])
    assert lines(data) == {1: ["2026-03-04 09:30:00", "TRUE"]}
    assert [sheet.name for sheet in read_sheets(data)] == ["Notes", "Data"]


ENCRYPTED_ODS = "<manifest:file-entry><manifest:encryption-data></manifest:encryption-data></manifest:file-entry>"
UNREADABLE = {
    "nothing": (b"", "empty"),
    "only separators": (b"\xef\xbb\xbf,,\r\n \r\n", "empty"),
    "empty workbook": (as_xlsx([]), "empty"),
    "pdf": (b"%PDF-1.7\n1 0 obj", "PDF"),
    "png": (b"\x89PNG\r\n\x1a\n", "image"),
    "jpeg": (b"\xff\xd8\xff\xe0", "image"),
    "html": (b"\n<!DOCTYPE html><p>Sign in", "HTML"),
    "html in utf-16": ("<table><tr><td>1".encode("utf-16"), "HTML"),
    "json": (b'[{"name": "A"}]', "JSON"),
    "binary": (bytes(range(1, 32)) * 9, "neither text nor a workbook"),
    "word": (as_zip({"word/document.xml": "<p/>"}), "not a workbook"),
    "locked xlsx": (as_compound_file("EncryptedPackage", b"secret"), "password"),
    "locked xls": (as_xls([["a"]], password=True), "password"),
    "locked ods": (as_ods([["a"]], manifest=ENCRYPTED_ODS), "password"),
    "cut xlsx": (as_xlsx([["a"]])[:900], "damaged"),
    "cut xls": (as_xls([["a"]])[:700], "damaged"),
    "mixed encodings": ("a\nJosé\n".encode() + "René".encode("cp1252"), "Line 3 .* another text encoding"),
    "open quote": (b'a,b\n1,"x\n2,y\n', "Line 2 opens a quotation mark"),
    "open quote at the end": (b'a,b\n1,"x', "Line 2 opens a quotation mark"),
    "open quote before another": (b'a,b\n1,"x\n2,"y"\n', "Line 2 opens a quotation mark"),
    "open quote in a long file": (b'a,b\n1,"x\n' + b"2,y\n" * 40_000, "Line 2 opens a quotation mark"),
    "endless cell": (b"a\n" + b"x" * 200_000, "Line 2 has a cell longer"),
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_refusal_names_the_cause(name):
    data, cause = UNREADABLE[name]
    with pytest.raises(Invalid, match=cause):
        read_rows(data)


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: b"x" * (MAX_BYTES + 1), "5 MB"),
        (lambda: "é" * (MAX_BYTES // 2 + 1), "5 MB"),
        (lambda: as_zip({f"xl/{part}": bytes(1024 * 1024) for part in range(101)}), "100 MB"),
        (lambda: as_xlsx(Corners={"A1": "a", "XFD1048576": "z"}), "200,000 rows"),
        (lambda: as_xlsx(Far={"A300000": "z"}), "200,000 rows"),
        (lambda: as_xlsx(Gigabytes={"A1": "a", "CA1000000": "z"}), "200,000 rows"),
        (lambda: as_ods([["a"] * 400], repeat=1_000_000), "200,000 rows"),
        (lambda: b"a," * 501, "500 columns"),
        (lambda: b"a\n" * 200_001, "200,000 rows"),
    ],
)
def test_refusal_states_the_limit(make, limit):
    with pytest.raises(TooLarge, match=limit):
        read_rows(make())

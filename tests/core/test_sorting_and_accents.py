import sqlite3

import pytest
from django.db import connection
from django.db.models import Value

from accounts.models import User
from core.searching import Unaccented
from core.sorting import alphabetical, sort_key
from core.text import fold, unaccented

IN_ORDER = {
    "case and accents": ["Álvaro", "bilal", "Chloe", "Émile", "eric", "Łukasz", "Luna", "Øyvind", "Paul", "Zara"],
    "numbers": ["1", "2-B", "9-A", "9-b", "10-A", "011", "Grade 2", "grade 10", "Grade K"],
    "word by word": ["Ann", "Ann Lee", "Ann-Marie", "Anna", "O’Brien", "O'Neil", "Oakes"],
    "otherwise the same": ["Jose", "José", "jose", "Jose A"],
    "Cyrillic": ["Zara", "анна", "Ёлка", "Ігор", "Яна"],
    "Urdu": ["احمد", "بلال", "پروین", "تانیہ", "چاند", "حسن", "کامران", "گل", "مریم", "یاسر"],
    "Hindi": ["अमित", "कमल", "किरण", "राम"],
}
SPELLINGS = {
    "NÚÑEZ": "nunez",
    "Cafe\u0301": "cafe",
    "Søren ŁUKASZ": "soren lukasz",
    "Straße ẞ Ærø": "strasse ss aero",
    "O’Brien": "o'brien",
    "İpek Işık": "ipek isik",
    "Đặng Thị": "dang thi",
    "ΟΔΥΣΣΈΑΣ": "οδυσσεασ",
    "ЁЛКА": "елка",
    "مُحَمَّد": "محمد",
    "أحمد علي": "احمد علی",
    "किरण कुमार": "किरण कुमार",
    "น้ำฝน": "น้ําฝน",
    "がく 한국": "がく 한국",
    "PLAIN 100%": "plain 100%",
}


@pytest.mark.parametrize("names", IN_ORDER.values(), ids=IN_ORDER)
def test_the_database_and_python_sort_as_a_person_would(db, names):
    User.objects.bulk_create(User(name=name) for name in reversed(names))
    assert list(User.objects.order_by(alphabetical("name")).values_list("name", flat=True)) == names
    if connection.vendor == "sqlite":
        assert set(User.objects.values_list(alphabetical("name"), flat=True)) == set(map(sort_key, names))
    assert sorted(set(names), key=sort_key) == names


def test_the_database_and_python_drop_the_same_accents(student):
    for written, plain in SPELLINGS.items():
        assert unaccented(written) == plain
        assert User.objects.values_list(Unaccented(Value(written)), flat=True).get() == plain


def test_identifiers_keep_their_accents():
    assert fold("NÚÑEZ-7") == "núñez-7"


def test_the_sqlite_schema_needs_none_of_our_functions(db):
    if connection.vendor != "sqlite":
        pytest.skip("is about SQLite")
    with connection.cursor() as cursor:
        cursor.execute("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite%'")
        statements = [sql for (sql,) in cursor.fetchall()]
    plain = sqlite3.connect(":memory:")
    plain.executescript(";".join(statements))
    assert plain.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    plain.close()

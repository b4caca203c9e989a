import json
import sqlite3
import zipfile
from contextlib import closing

import psycopg
import pytest

from tests.support.s3 import s3_bucket
from tests.support.site import Site

pytestmark = pytest.mark.postgresql_pass


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("source"))
    site.run("setup", "--demo")
    site.run("shell", "--command", "from tests.support.filling import *; fill_empty_tables()")
    site.run("backup", "site.zip")
    return site


def rows_of(site):
    """Every row of every model, by Django's own serializer rather than the backup's."""
    rows = json.loads(site.run("dumpdata", "--all").stdout)
    return {(row["model"], str(row["pk"])): row["fields"] for row in rows}


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name != "manifest.json"}


def parsed(content):
    tables = {
        name: sorted(map(json.loads, data.splitlines()[1:]), key=lambda row: json.dumps(row, sort_keys=True))
        for name, data in content.items()
        if name.startswith("tables/")
    }
    return {**content, **tables}


def test_a_site_moves_from_sqlite_and_files_to_postgresql_and_s3_and_back(source, postgres, tmp_path):
    original = rows_of(source)
    uploads = source.folder / "data/uploads"
    files = {str(path.relative_to(uploads)): path.read_bytes() for path in uploads.rglob("*") if path.is_file()}
    assert len(original) > 100
    assert files

    with s3_bucket() as (objects, s3):
        moved = Site(tmp_path / "moved", DATABASE_URL=postgres.url, **s3)
        moved.run("restore", source.folder / "site.zip")
        moved.run("backup", "again.zip")
    assert objects == files
    assert rows_of(moved) == original
    assert parsed(members(moved.folder / "again.zip")) == parsed(members(source.folder / "site.zip"))
    with psycopg.connect(postgres.url) as database:
        query = "SELECT nextval(pg_get_serial_sequence('accounts_user', 'id')) - max(id) FROM accounts_user"
        assert database.execute(query).fetchone() == (1,)

    back = Site(tmp_path / "back")
    back.run("restore", moved.folder / "again.zip")
    assert rows_of(back) == original
    assert (back.folder / "data/secret-key").read_text() == (source.folder / "data/secret-key").read_text()


def test_the_backup_has_every_table_and_is_private(source):
    with closing(sqlite3.connect(source.folder / "data/lectern.sqlite3")) as database:
        names = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    saved = {name for name in members(source.folder / "site.zip") if name.startswith("tables/")}
    assert saved == {f"tables/{name}.jsonl" for name in names - {"django_migrations", "sqlite_sequence"}}
    assert [name for name, rows in parsed(members(source.folder / "site.zip")).items() if not rows] == []
    assert (source.folder / "site.zip").stat().st_mode & 0o077 == 0


def test_nothing_is_overwritten(source):
    assert "already in use" in source.run("restore", "site.zip", check=False).stderr
    assert "already exists" in source.run("backup", "site.zip", check=False).stderr


def test_a_damaged_backup_is_refused_before_anything_is_written(source, tmp_path):
    whole = (source.folder / "site.zip").read_bytes()
    middle = len(whole) // 2
    (tmp_path / "bad.zip").write_bytes(whole[:middle] + bytes(200) + whole[middle + 200 :])
    assert "damaged" in Site(tmp_path).run("restore", "bad.zip", check=False).stderr
    assert not (tmp_path / "data/uploads").exists()

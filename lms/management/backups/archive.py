"""A whole site in one zip file: `manifest.json`, `tables/<table>.jsonl` and `uploads/<name>`."""

import json
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from accounts.models import User
from core.errors import Conflict, Invalid
from lms.management.backups import tables

FORMAT = 1


def write_backup(path: Path) -> None:
    """Safe while the site runs. The file appears only when it is whole, and only its owner can read it."""
    migrations = sorted(MigrationLoader(connection).applied_migrations)
    if not migrations:
        raise Invalid("This database is empty. Check DATA_DIR and DATABASE_URL.")
    if path.exists():
        raise Conflict(f"{path} already exists.")
    manifest = {
        "format": FORMAT,
        "made": timezone.now().isoformat(),
        "migrations": migrations,
        # The stored digests of mailed links, temporary credentials and calendar feeds depend on it.
        "secret_key": settings.SECRET_KEY,
    }
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with (
            os.fdopen(handle, "wb") as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive,
        ):
            archive.writestr("manifest.json", json.dumps(manifest))
            with _snapshot():
                for model in tables.models_at(migrations):
                    with archive.open(f"tables/{model._meta.db_table}.jsonl", "w", force_zip64=True) as member:
                        for line in tables.dump(model):
                            member.write(f"{line}\n".encode())
            for name in _uploads():
                _add_upload(archive, name)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def restore_backup(path: Path) -> str:
    """Fill an empty site, at the backup's own migrations, and give its secret key. The caller then migrates."""
    with _opened(path) as (archive, manifest):
        migrations = [(app, name) for app, name in manifest["migrations"]]
        executor = MigrationExecutor(connection)
        if set(migrations) - set(executor.loader.graph.nodes):
            raise Invalid("This backup was made by a newer Lectern. Upgrade, then restore it.")
        applied = set(executor.loader.applied_migrations)
        has_people = User._meta.db_table in connection.introspection.table_names() and User.objects.exists()
        if has_people or applied - set(migrations):
            raise Conflict("This database is already in use. Restore into an empty one, before running anything else.")
        newest = executor.loader.graph.leaf_nodes()
        plan = [step for step in executor.migration_plan(newest) if (step[0].app_label, step[0].name) in migrations]
        executor.migrate(newest, plan)
        for member in archive.namelist():
            if (name := member.removeprefix("uploads/")) != member and not default_storage.exists(name):
                with archive.open(member) as content:
                    default_storage.save(name, File(content))
        with transaction.atomic():
            for model in tables.models_at(migrations):
                with archive.open(f"tables/{model._meta.db_table}.jsonl") as lines:
                    tables.load(model, lines)
    return manifest["secret_key"]


@contextmanager
def _snapshot() -> Iterator[None]:
    """A consistent view of every table that blocks no writer."""
    with connection.cursor() as cursor:
        is_sqlite = connection.vendor == "sqlite"
        cursor.execute("BEGIN DEFERRED" if is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _uploads(folder: str = "") -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (f"{folder}{name}" for name in files)
    for name in folders:
        yield from _uploads(f"{folder}{name}/")


def _add_upload(archive: zipfile.ZipFile, name: str) -> None:
    try:
        source = default_storage.open(name)
    except FileNotFoundError:
        # Deleted since the listing.
        return
    with source, archive.open(f"uploads/{name}", "w", force_zip64=True) as member:
        shutil.copyfileobj(source, member)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    try:
        with zipfile.ZipFile(path) as archive:
            manifest, damaged = json.loads(archive.read("manifest.json")), archive.testzip()
            version = int(manifest["format"])
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError):
        raise Invalid(f"{path} is not a Lectern backup, or it is damaged.") from None
    if damaged:
        raise Invalid(f"The backup is damaged at {damaged}.")
    if version > FORMAT:
        raise Invalid("This backup was made by a newer Lectern. Upgrade, then restore it.")
    with zipfile.ZipFile(path) as archive:
        yield archive, manifest

import gc
import os
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.core.files.storage import FileSystemStorage
from django.db import connection
from django.test import Client
from django.utils import timezone
from hypothesis import settings as hypothesis_settings

from lms.management.first_run import ensure_home_institution
from tests.support import factories
from tests.support.api import ApiClient
from tests.support.bunny import Bunny
from tests.support.campus import ours, theirs  # noqa: F401
from tests.support.mailbox import Mailbox
from tests.support.rosters import Office

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

MARKER_OF_FOLDER = {"browser": "browser", "fuzz": "fuzz", "processes": "processes", "races": "race"}
SLOW_FOLDERS = {"faults", "fuzz", "processes", "rights", "upgrade"}


def pytest_runtest_setup(item):
    on_postgresql = connection.vendor == "postgresql"
    if item.get_closest_marker("race") and not on_postgresql:
        pytest.skip("needs PostgreSQL: set TEST_DATABASE_URL")
    if item.get_closest_marker("fuzz") and not (on_postgresql or os.environ.get("FUZZ_EXAMPLES")):
        pytest.skip("runs in the PostgreSQL pass: set TEST_DATABASE_URL, or FUZZ_EXAMPLES")
    if item.get_closest_marker("postgresql_pass"):
        if not (on_postgresql or any(item.path.name in argument for argument in item.config.args)):
            pytest.skip("runs in the PostgreSQL pass: set TEST_DATABASE_URL, or name its file")
    # Real processes have databases of their own, so one pass is enough.
    elif item.get_closest_marker("processes") and on_postgresql:
        pytest.skip("runs in the SQLite pass: unset TEST_DATABASE_URL")


def pytest_collection_modifyitems(items):
    for item in items:
        if marker := MARKER_OF_FOLDER.get(item.path.parent.name):
            item.add_marker(marker)
    # The longest files start first, so that no core is left to finish one alone.
    longest = {item.path for item in items if item.get_closest_marker("postgresql_pass")}
    items.sort(key=lambda item: (item.path.parent.name not in SLOW_FOLDERS, item.path not in longest))


def pytest_collection_finish():
    """With Python's defaults, a fifth of the run goes on searching long-lived objects for garbage."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def missing(reason):
    """Skip for a user who lacks a program; in CI, where nothing may skip, fail."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture
def api(db):
    """`api()` is an anonymous JSON client, and `api(user)` one with that user's Bearer token."""
    return ApiClient


@pytest.fixture
def pages(db):
    """`pages()` is a visitor's browser, and `pages(user)` one that is signed in."""

    def client_of(user=None, **options):
        client = Client(**options)
        if user:
            client.force_login(user)
        return client

    return client_of


@pytest.fixture
def mailbox(db):
    return Mailbox()


@pytest.fixture
def bunny(settings, monkeypatch):
    """A stand-in for Bunny Stream, which the site is set up to use."""
    monkeypatch.setenv("no_proxy", "*")
    with Bunny() as stand_in:
        for name, value in stand_in.environment.items():
            setattr(settings, name, value)
        yield stand_in


@pytest.fixture
def stores(db, settings, tmp_path, monkeypatch):
    """Whether each file was stored inside one of the product's transactions, and which files are left."""
    settings.MEDIA_ROOT = tmp_path
    depth, save, in_transaction = len(connection.atomic_blocks), FileSystemStorage.save, []

    def watched(*arguments, **options):
        in_transaction.append(len(connection.atomic_blocks) > depth)
        return save(*arguments, **options)

    def kept():
        return [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()]

    monkeypatch.setattr(FileSystemStorage, "save", watched)
    return SimpleNamespace(in_transaction=in_transaction, kept=kept)


@pytest.fixture
def root(db):
    return factories.platform_admin()


@pytest.fixture
def student(db):
    return factories.make_user("Sam Student")


@pytest.fixture
def home(db):
    return ensure_home_institution()


@pytest.fixture
def office(db):
    """A school whose members open every course, and its admin."""
    return Office(domains=["north.example"], plan="catalogue")


@pytest.fixture
def rate_limits(settings, time_machine):
    """Switch limits on, with empty counters and a clock that cannot cross into the next window."""
    settings.RATELIMIT_ENABLE = True
    settings.RATELIMIT_CACHE_PREFIX = f"{uuid4().hex}:"
    time_machine.move_to(timezone.now(), tick=False)

import logging

import pytest
from django.db import transaction

from tests.rights.world import World


@pytest.fixture(scope="package")
def _world(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        yield World()
        transaction.set_rollback(True)


@pytest.fixture
def world(_world, db, caplog):
    """Built once for this folder. What a test changes in it is rolled back."""
    caplog.set_level(logging.ERROR, "django")
    return _world

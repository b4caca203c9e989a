import pytest

from tests.conftest import missing
from tests.support.servers import Postgres, Redis


@pytest.fixture(scope="module")
def postgres():
    if not Postgres.program:
        missing("needs PostgreSQL's server programs")
    with Postgres() as server:
        yield server


@pytest.fixture(scope="module")
def redis():
    if not Redis.program:
        missing("needs redis-server")
    with Redis() as server:
        yield server

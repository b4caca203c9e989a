from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection


@pytest.fixture
def at_once(transactional_db):
    """`at_once(calls)` starts them together, each on its own connection, and gives their results in order."""

    def run(calls):
        calls = list(calls)
        barrier = Barrier(len(calls))

        def one(call):
            try:
                connection.ensure_connection()
                barrier.wait(30)
                return call()
            finally:
                connection.close()

        with ThreadPoolExecutor(len(calls)) as pool:
            return list(pool.map(one, calls))

    return run

import pytest
from django.db import connection, transaction
from django.db.transaction import TransactionManagementError
from django.test.utils import CaptureQueriesContext

from accounts.models import User
from core.errors import NotFound
from core.locks import lock, lock_all
from institutions.models import Batch
from tests.support.factories import make_batch, make_institution, make_user

pytestmark = pytest.mark.django_db


def test_a_lock_needs_a_transaction():
    with pytest.raises(TransactionManagementError):
        lock(make_user())


def test_rows_are_locked_in_one_order_and_reloaded():
    school = make_institution()
    batch, users = make_batch(school), [make_user(), make_user()]
    User.objects.update(name="Renamed")
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        lock_all([batch, users[1], school, users[0]])
    reads = [query["sql"] for query in queries if " FROM " in query["sql"]]
    tables = [sql.split(" FROM ")[1].split()[0].strip('"') for sql in reads]
    assert tables == ["institutions_institution", "accounts_user", "institutions_batch"]
    assert all(f'ORDER BY "{table}"."id" ASC' in sql for table, sql in zip(tables, reads, strict=True))
    assert [user.name for user in users] == ["Renamed", "Renamed"]


def test_a_locked_row_forgets_its_relations_and_one_that_is_gone_is_not_found():
    batch, other = make_batch(make_institution()), make_institution()
    Batch.objects.update(institution=other)
    with transaction.atomic():
        assert lock(batch).institution == other
        Batch.objects.all().delete()
        with pytest.raises(NotFound):
            lock(batch)

from functools import partial

import pytest

from core import audit
from core.actors import SYSTEM
from core.models import AuditAction
from core.requests import client_ip


def test_the_log_is_append_only(root):
    event = audit.record("TRIAL", "A trial", actor=root, target=root)
    rows = type(event).objects.all()
    rewrites = [partial(rewrite, action="OTHER") for rewrite in (rows.update, rows.anonymise)]
    for change in (event.save, event.delete, rows.delete, *rewrites):
        with pytest.raises(TypeError, match="append-only"):
            change()


@pytest.mark.parametrize(
    ("proxies", "forwarded", "expected"),
    [
        (0, "203.0.113.9", "127.0.0.1"),
        (1, "198.51.100.1, 203.0.113.9", "203.0.113.9"),
        (2, "198.51.100.1, 203.0.113.9, 192.0.2.1", "203.0.113.9"),
        (2, "203.0.113.9", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "nonsense", "0.0.0.0"),
    ],
)
def test_only_trusted_proxies_name_the_client(rf, settings, proxies, forwarded, expected):
    settings.TRUSTED_PROXIES = proxies
    assert client_ip(rf.get("/", HTTP_X_FORWARDED_FOR=forwarded)) == expected


def test_a_misspelt_detail_is_refused_and_not_dropped(db):
    with pytest.raises(TypeError, match="befor"):
        audit.record(AuditAction.USER_CREATED, "Something", actor=SYSTEM, befor={"name": "Old"})

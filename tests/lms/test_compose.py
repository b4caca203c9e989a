import re

import pytest
import yaml

from core.models import AuditEvent
from tests.support.factories import PASSWORD
from tests.support.site import PROJECT

GATEWAY = "172.18.0.1"


@pytest.mark.parametrize(
    ("headers", "address"),
    [({"X-Forwarded-For": "198.51.100.1, 203.0.113.9"}, "203.0.113.9"), ({}, GATEWAY)],
    ids=["through a proxy", "from the machine itself"],
)
def test_the_compose_file_knows_a_visitors_address(pages, student, settings, headers, address):
    web = yaml.safe_load((PROJECT / "compose.yaml").read_text())["services"]["web"]
    # Trusting a proxy is safe only while nobody can go round it.
    assert web["ports"] == ["127.0.0.1:8000:8000"]
    default = re.fullmatch(r"\$\{TRUSTED_PROXIES:-(\d)\}", web["environment"]["TRUSTED_PROXIES"])[1]
    settings.TRUSTED_PROXIES = settings.ALLAUTH_TRUSTED_PROXY_COUNT = int(default)
    pages(REMOTE_ADDR=GATEWAY, headers=headers).post("/sign-in", {"login": student.email, "password": PASSWORD})
    assert AuditEvent.objects.get(action="LOGIN_SUCCESS").ip == address

from datetime import timedelta
from uuid import UUID

import pytest
from django.utils import timezone

from core.models import Job


@pytest.mark.parametrize("path", ["/health", "/health/"])
def test_health_answers_with_or_without_a_slash(api, path):
    reply = api().get(path)
    assert (reply.status_code, reply.json()) == (200, {"status": "ok"})
    assert UUID(reply["X-Request-ID"]).version == 4


def test_ready_reports_how_long_the_oldest_job_has_waited(api):
    assert api().get("/health/ready").json()["oldestJobSeconds"] is None
    Job.objects.create(kind="mail", run_at=timezone.now() - timedelta(hours=1))
    assert 3600 <= api().get("/health/ready").json()["oldestJobSeconds"] < 3700


def test_unknown_routes_and_methods_get_the_envelope(api):
    assert api().get("/auth/nothing").json() == {"error": "Route not found"}
    assert api().get("/user/nothing").json()["error"]["statusCode"] == 404
    assert api().delete("/health").status_code == 405

from typing import Literal, TypedDict

from django.db.models import Min
from django.utils import timezone
from rest_framework.request import Request

from core import cache, disk
from core.models import Job
from lms.api.learning.envelope import RawView
from lms.api.views import operation


class Alive(TypedDict):
    status: Literal["ok"]


class Ready(Alive):
    database: Literal["ok"]
    cache: Literal["ok", "unreachable"]
    oldestJobSeconds: int | None


class HealthView(RawView):
    section = "Health"
    authentication_classes = ()

    @operation("Check that the process answers", public=True, rate="")
    def get(self, request: Request) -> Alive:
        return {"status": "ok"}


class ReadyView(HealthView):
    @operation("Check the database, the disk, the cache and the job queue", public=True, rate="")
    def get(self, request: Request) -> Ready:
        """Answers 503 if the database is down or the disk is full.

        `oldestJobSeconds` is how long the oldest due job has waited.
        """
        disk.require_room()
        oldest = Job.objects.due().aggregate(since=Min("run_at"))["since"]
        return {
            "status": "ok",
            "database": "ok",
            "cache": "ok" if cache.is_reachable() else "unreachable",
            "oldestJobSeconds": int((timezone.now() - oldest).total_seconds()) if oldest else None,
        }

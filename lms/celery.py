import os
from datetime import timedelta

from celery import Celery, beat

from core.urgent_thread import UrgentThread

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lms.settings")

app = Celery("lms")
app.config_from_object("django.conf:settings", namespace="CELERY")
# Without this, threads other than the first would publish through an unconfigured app.
app.set_default()
app.steps["worker"].add(UrgentThread)


class Scheduler(beat.Scheduler):
    """Keeps no file that a crash could corrupt. Every periodic task is safe to repeat, so each runs at start."""

    def setup_schedule(self) -> None:
        super().setup_schedule()
        for entry in self.schedule.values():
            entry.last_run_at = self.app.now() - timedelta(days=366)

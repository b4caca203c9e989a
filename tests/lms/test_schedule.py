"""What beat runs."""

from datetime import timedelta

from django.apps import apps
from django.conf import settings
from django.utils import timezone

from accounts.credentials import codes
from accounts.models import Purpose, SignIn, SpentToken
from core.models import Job
from institutions.imports import runs
from institutions.models import Import
from lms.celery import app
from tests.support.rosters import ROSTER, as_csv, as_file, student_rows

#: These expire, but are records rather than secrets, so no task deletes them.
KEPT = {"courses.AccessPass", "courses.Enrollment", "payments.Coupon", "scheduling.Announcement"}
NEVER_WRITTEN = {"socialaccount.SocialToken"}


def run_schedule():
    app.autodiscover_tasks([config.name for config in apps.get_app_configs()], force=True)
    for entry in settings.CELERY_BEAT_SCHEDULE.values():
        app.tasks[entry["task"]].run()


def test_beat_prunes_every_kind_of_token_and_code_once_it_has_expired(api, office, student, mailbox, time_machine):
    api(student)
    SpentToken.objects.create(sign_in=SignIn.objects.get(), digest="0", expires_at=SignIn.objects.get().expires_at)
    codes.issue_code(student, Purpose.RESET)
    office.ward()
    runs.upload("roster", office.institution, as_file(as_csv(ROSTER, *student_rows(1))), actor=office.admin)
    mailbox.all()
    models = [model for model in apps.get_models() if model._meta.label not in KEPT | NEVER_WRITTEN]
    expiring = [model for model in models if hasattr(model, "expires_at")]

    def counts():
        rows = {model._meta.label: model.objects.count() for model in [*expiring, Import]}
        return rows | {"finished jobs": Job.objects.exclude(finished_at=None).count()}

    before = counts()
    assert all(before.values()), before
    run_schedule()
    assert counts() == before
    time_machine.move_to(timezone.now() + timedelta(days=38))
    run_schedule()
    assert counts() == dict.fromkeys(before, 0)

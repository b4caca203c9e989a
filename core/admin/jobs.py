from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core import jobs
from core.admin.base import OperationAdmin, ReadOnlyMixin
from core.models import Job

TONES = {
    Job.Status.WAITING: "warning",
    Job.Status.RUNNING: "info",
    Job.Status.DONE: "success",
    Job.Status.FAILED: "danger",
}


@admin.register(Job)
class JobAdmin(ReadOnlyMixin, OperationAdmin):
    list_display = ["label", "state", "attempts", "error", "created_at"]
    list_filter = ["status", "kind"]
    search_fields = ["label"]
    # The payload is left out on purpose: a waiting mail may hold a reset link.
    fields = ["label", "kind", "status", "attempts", "error", "created_at", "run_at", "finished_at"]
    actions = ["retry"]

    @display(description=_("status"), ordering="status", label=TONES)
    def state(self, job: Job) -> tuple[str, str]:
        return job.status, job.get_status_display()

    @admin.action(description=_("Retry now"))
    def retry(self, request: HttpRequest, queryset: QuerySet[Job]) -> None:
        messages.success(request, _("Jobs queued again: %(count)d.") % {"count": jobs.retry(queryset)})

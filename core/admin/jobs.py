from typing import Any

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
    empty_hint = _("Mail, imports and other background work show here, with any error.")
    list_display = ["label", "state", "attempts", "error", "created_at"]
    list_filter = ["status", "kind"]
    search_fields = ["label"]
    # The payload is left out on purpose: a waiting mail may hold a reset link.
    fields = ["label", "kind", "status", "is_urgent", "attempts", "error", "created_at", "run_at", "finished_at"]
    actions = ["retry"]
    change_form_outer_before_template = "admin/core/retry_job.html"

    @display(description=_("status"), ordering="status", label=TONES)
    def state(self, job: Job) -> tuple[str, str]:
        return job.status, job.get_status_display()

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        # Django filters on any field named in the address, which would give a payload away letter by letter.
        return lookup.partition("__")[0] in self.list_filter

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **kwargs: Any) -> Any:
        context["can_retry"] = kwargs["obj"].status in (Job.Status.FAILED, Job.Status.WAITING)
        return super().render_change_form(request, context, **kwargs)

    @admin.action(description=_("Retry now"))
    def retry(self, request: HttpRequest, queryset: QuerySet[Job]) -> None:
        messages.success(request, _("Jobs queued again: %(count)d.") % {"count": jobs.retry(queryset)})

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import URLPattern, reverse
from django.utils.safestring import SafeString

from core.errors import Conflict, Invalid, NotFound
from core.lookups import fetch
from institutions.admin.scope import InstitutionScopedAdmin
from institutions.models import Duty

STATUS_TONES = {"pending": "warning", "approved": "success", "rejected": "danger"}


class SchoolAdmin(InstitutionScopedAdmin):
    duties: Sequence[Duty] = [Duty.ACADEMICS]

    def url_name(self, name: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{name}"

    def page(self, request: HttpRequest, template: str, **context: Any) -> HttpResponse:
        context = {**self.admin_site.each_context(request), "opts": self.opts, **context}
        return render(request, f"admin/scheduling/{template}.html", context)


class QueueAdmin(SchoolAdmin):
    """A list of rows to approve or reject. Each row's buttons submit the list's own form."""

    def decide(self, request: HttpRequest, row: Any, approve: bool) -> str:
        """Call the operation, and say what happened."""
        raise NotImplementedError

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<uuid:pk>/decide/", self.decide_view, "decide", "POST"), *super().get_urls()]

    def decide_view(self, request: HttpRequest, pk: Any) -> HttpResponse:
        row = fetch(self.get_queryset(request), pk=pk)
        if (decision := request.POST.get("decision")) not in ("approve", "reject"):
            raise Invalid
        try:
            messages.success(request, self.decide(request, row, decision == "approve"))
        except (Invalid, Conflict, NotFound) as error:
            messages.error(request, f"{row}: {error.message}")
        return redirect(f"admin:{self.url_name('changelist')}")

    def buttons(self, row: Any, **context: Any) -> SafeString:
        url = reverse(f"admin:{self.url_name('decide')}", args=[row.pk])
        return render_to_string("admin/scheduling/decision.html", {"row": row, "url": url, **context})

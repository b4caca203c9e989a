"""Admin pages that are not a list or a model's form."""

from typing import Any

from django import forms
from django.contrib.admin import ModelAdmin
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django_stubs_ext import StrOrPromise

from core.errors import Forbidden

ROWS_NAMED = 50


def admin_page(
    page: ModelAdmin, request: HttpRequest, template: str, title: StrOrPromise, **context: Any
) -> TemplateResponse:
    if not page.has_view_permission(request):
        raise Forbidden
    shared = page.admin_site.each_context(request)
    return TemplateResponse(request, template, {**shared, "opts": page.opts, "title": title, **context})


def is_confirmed(request: HttpRequest) -> bool:
    return "confirmed" in request.POST


def confirm_action(
    page: ModelAdmin,
    request: HttpRequest,
    rows: QuerySet[Any],
    title: StrOrPromise,
    consequence: StrOrPromise,
    form: forms.Form | None = None,
) -> TemplateResponse:
    """Ask before a list's action runs. The answer posts the same action and selection again, confirmed."""
    names = ("action", "select_across", ACTION_CHECKBOX_NAME)
    return admin_page(
        page,
        request,
        "admin/confirm_action.html",
        title,
        consequence=consequence,
        form=form,
        rows=rows[:ROWS_NAMED],
        others=max(rows.count() - ROWS_NAMED, 0),
        carried=[(name, value) for name in names for value in request.POST.getlist(name)],
    )

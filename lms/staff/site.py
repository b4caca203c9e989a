from collections.abc import Callable
from typing import Any

from csp.decorators import csp_update
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.shortcuts import redirect
from django.urls import path, re_path, reverse
from django.utils.encoding import escape_uri_path
from django.utils.translation import gettext_lazy as _
from unfold.sites import UnfoldAdminSite

from accounts.views.entrance import SignOutView
from core.errors import Forbidden
from institutions.models import Duty
from institutions.permissions import is_admin_somewhere

# Unfold's Alpine expressions need eval, and its templates carry inline styles.
# A response keeps only its last `csp_update`, which is this one: a single admin page must use `csp_replace`.
relaxed_policy = csp_update({"script-src": ["'unsafe-eval'"], "style-src": ["'unsafe-inline'"]})

#: Models whose pages 1.0 had under /staff/lms/, with their apps. Mail that it sent links there.
MOVED_PAGES = {"attention": "attention", "thresholds": "attention", "erasurerequest": "privacy"}


def moved_page(request: HttpRequest, model: str = "", rest: str = "") -> HttpResponse:
    """308, so that a form in a tab that was open during the upgrade is still saved."""
    address = reverse("admin:index") + (f"{MOVED_PAGES[model]}/{model}/{escape_uri_path(rest)}" if model else "")
    query = request.META.get("QUERY_STRING")
    return HttpResponsePermanentRedirect(f"{address}?{query}" if query else address, preserve_request=True)


class StaffSite(UnfoldAdminSite):
    """Admin has no sign-in or password pages of its own: it uses the site's, with all their rules."""

    index_title = _("Home")
    final_catch_all_view = False

    def has_permission(self, request: HttpRequest) -> bool:
        return is_admin_somewhere(request, *Duty)

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Callable[..., Any]:
        return relaxed_policy(super().admin_view(view, cacheable))

    def get_urls(self) -> list[Any]:
        from core.admin.exports import download_export, export_page
        from courses.admin.batch_progress import progress_page

        # Routed here, under the batch's URL, because `institutions` may not import `courses`.
        address = "institutions/batch/<uuid:batch_id>/progress/"
        # Django's "view on site" looks up any row by its id, whoever's it is. `OperationAdmin` links straight there.
        standard = [each for each in super().get_urls() if getattr(each, "name", None) != "view_on_site"]
        return [
            path(address, self.admin_view(progress_page), name="batch_progress"),
            path("exports/<uuid:export_id>/", self.admin_view(export_page), name="export"),
            path("exports/<uuid:export_id>/download/", self.admin_view(download_export), name="export_download"),
            re_path(rf"^lms/(?:(?P<model>{'|'.join(MOVED_PAGES)})/(?P<rest>.*))?$", self.admin_view(moved_page)),
            *standard,
        ]

    def autocomplete_view(self, request: HttpRequest) -> Any:
        # Imported late: loading an admin package registers pages, which needs this site to exist.
        from institutions.admin.autocomplete import ScopedAutocomplete

        return ScopedAutocomplete.as_view(admin_site=self)(request)

    def search(self, request: HttpRequest, extra_context: Any = None) -> Any:
        from lms.staff.search import search_page

        return search_page(request)

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if self.has_permission(request):
            return redirect("admin:index")
        if request.user.is_authenticated:
            raise Forbidden(_("This part of the site is for admins."))
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))

    def logout(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return SignOutView.as_view()(request)

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("account_change_password")

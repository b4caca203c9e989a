from django.http import HttpRequest
from django.urls import reverse

from accounts.adapters import AccountAdapter
from core.admin import actor_of
from lms.pages.roles import roles_of


class LandingAdapter(AccountAdapter):
    def get_login_redirect_url(self, request: HttpRequest) -> str:
        """The office has come to work in admin, and a guardian who is no member to see their children."""
        roles, user = roles_of(request), actor_of(request)
        if user.is_platform_admin or (user.is_staff and roles.has_duty):
            return reverse("admin:index")
        if roles.is_guardian and not (roles.is_member or user.is_staff):
            return reverse("family")
        return super().get_login_redirect_url(request)

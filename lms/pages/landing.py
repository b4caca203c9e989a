from django.http import HttpRequest
from django.urls import reverse

from accounts.adapters import AccountAdapter
from lms.pages.roles import roles_of


class LandingAdapter(AccountAdapter):
    def get_login_redirect_url(self, request: HttpRequest) -> str:
        """A guardian who neither studies nor works at an institution has come to see their children."""
        roles = roles_of(request)
        if roles.is_guardian and not (roles.is_member or request.user.is_staff):
            return reverse("family")
        return super().get_login_redirect_url(request)

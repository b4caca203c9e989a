from django.http import HttpRequest
from django.urls import reverse

from accounts.adapters import AccountAdapter
from lms.ties import ties_of


class LandingAdapter(AccountAdapter):
    def get_login_redirect_url(self, request: HttpRequest) -> str:
        """A guardian who neither studies nor works at an institution has come to see their children."""
        ties = ties_of(request)
        if ties.is_guardian and not (ties.is_member or request.user.is_staff):
            return reverse("family")
        return super().get_login_redirect_url(request)

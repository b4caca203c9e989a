"""The links in every page's header."""

from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from accounts.models import Role, User
from lms.pages.roles import Roles, roles_of


class Link(NamedTuple):
    url: str
    icon: str
    label: StrOrPromise


LINKS = {
    "dashboard": Link("/dashboard/", "layout-dashboard", _("Dashboard")),
    "catalog": Link("/catalog/", "book-open", _("Courses")),
    "teach": Link("/teach/", "presentation", _("Teaching")),
    "classes": Link("/classes/", "calendar-days", _("Classes")),
    "family": Link("/family/", "users", _("Family")),
    "account": Link("/account/", "user", _("My account")),
    "messages": Link("/messages/", "message-circle", _("Messages")),
    "payments": Link("/account/payments/", "receipt", _("Payments")),
    "grades": Link("/grades/", "clipboard-check", _("My grades")),
    "certificates": Link("/certificates/", "award", _("Certificates")),
    "card": Link("/account/card/", "id-card", _("My card")),
    "join": Link("/account/institution/", "building-2", _("Join my institution")),
    "admin": Link("/staff/", "settings", _("Admin")),
}


class Menu(NamedTuple):
    names: tuple[str, ...]
    current: str

    @property
    def links(self) -> dict[str, Link]:
        return {name: LINKS[name] for name in self.names}


def main_links(user: User, roles: Roles) -> dict[str, bool]:
    return {
        "dashboard": True,
        "catalog": True,
        "teach": roles.teaches,
        "classes": roles.is_member and not user.is_staff and (user.role == Role.STUDENT or not roles.teaches),
        "family": roles.is_guardian,
        "admin": user.is_platform_admin or roles.has_duty,
    }


def account_links(user: User, roles: Roles) -> dict[str, bool]:
    return {
        "account": True,
        "messages": roles.is_member or roles.is_guardian or user.is_staff,
        "payments": True,
        "grades": True,
        "certificates": True,
        "card": roles.has_card,
        "join": not (roles.is_member or user.is_staff),
    }


def site_context(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    roles = roles_of(request)
    main = main_links(user, roles) if isinstance(user, User) else {"catalog": True}
    account = account_links(user, roles) if isinstance(user, User) else {}
    current = next((name for name in main if request.path.startswith(LINKS[name].url)), "")
    return {
        "site_name": settings.SITE_NAME,
        "navigation": _menu(main, current),
        "account_menu": _menu(account),
        "roles": roles,
    }


def _menu(wanted: dict[str, bool], current: str = "") -> Menu:
    return Menu(tuple(name for name, is_shown in wanted.items() if is_shown), current)

"""The links in every page's header."""

from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext as _

from accounts.models import Role, User
from institutions.cards import cards_of


class Link(NamedTuple):
    label: str
    url: str
    icon: str
    current: bool = False


def main_links(user: User | None) -> list[Link]:
    links = [Link(_("Courses"), "/catalog/", "book-open")]
    if user:
        links.insert(0, Link(_("Dashboard"), "/dashboard/", "layout-dashboard"))
        if user.role == Role.TEACHER:
            links.append(Link(_("Teaching"), "/teach/", "presentation"))
        elif not user.is_staff:
            links.append(Link(_("Classes"), "/classes/", "calendar-days"))
    return links


def account_links(user: User) -> list[Link]:
    links = [Link(_("My account"), "/account/", "user"), Link(_("Payments"), "/account/payments/", "receipt")]
    links.append(Link(_("Certificates"), "/certificates/", "award"))
    if cards_of(user).exists():
        links.append(Link(_("My card"), "/account/card/", "id-card"))
    if user.is_staff:
        links.append(Link(_("Admin"), "/staff/", "settings"))
    return links


def site_context(request: HttpRequest) -> dict[str, Any]:
    visitor = getattr(request, "user", None)
    user = visitor if isinstance(visitor, User) else None

    def marked(links: list[Link]) -> list[Link]:
        return [link._replace(current=request.path.startswith(link.url)) for link in links]

    return {
        "site_name": settings.SITE_NAME,
        "navigation": marked(main_links(user)),
        "account_menu": account_links(user) if user else [],
    }

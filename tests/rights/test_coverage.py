"""The table lists every route, method and admin action, and nothing that is gone."""

from collections import defaultdict

from django.contrib import admin
from django.test import RequestFactory
from django.urls import get_resolver, reverse
from django.views.generic import RedirectView

from tests.rights.asking import ask, route_of
from tests.rights.table import ROWS

#: HEAD goes as GET does.
METHODS = {"GET", "POST", "PUT", "PATCH", "DELETE"}


def routes(patterns, prefix=""):
    for each in patterns:
        route = prefix + (str(each.pattern).removeprefix("^") if prefix else str(each.pattern))
        if hasattr(each, "url_patterns"):
            yield from routes(each.url_patterns, route)
        else:
            yield route, each.callback


def methods_of_page(world, rows):
    """A page names its methods when it refuses one. Django admin's own take any, and tell only POST from the rest."""
    let_in = rows[0].through | rows[0].stopped
    role = "visitor" if "visitor" in let_in else min(let_in, default="root")
    reply = ask(world, rows[0], role, method="TRACE")
    if reply.status == 405:
        return METHODS & set(reply.response["Allow"].split(", "))
    return {"GET"} | {row.method for row in rows} if rows[0].path.startswith("/staff/") else METHODS


def test_every_route_and_method_is_listed(world):
    listed, served = defaultdict(list), set()
    for row in ROWS:
        listed[route_of(world.fill(row.path))[0].route].append(row)
    for route, view in routes(get_resolver("lms.api.urls").url_patterns):
        served |= {(method, route) for method in METHODS if hasattr(view.cls, method.lower())}
    for route, view in routes(get_resolver().url_patterns):
        if route not in listed:
            served.add(("any method", route))
        elif getattr(view, "view_class", None) is RedirectView:
            served.add(("GET", route))
        elif route.startswith("staff/") and len({row.method for row in listed[route]}) > 1:
            served |= {("GET", route), ("POST", route)}
        else:
            served |= {(method, route) for method in methods_of_page(world, listed[route])}
    tabled = {(row.method, route) for route, rows in listed.items() for row in rows}
    assert not served - tabled, f"Add to tests/rights/table: {sorted(served - tabled)}"
    assert not tabled - served, f"No longer served: {sorted(tabled - served)}"


def test_every_admin_action_is_listed(world):
    request = RequestFactory().get("/")
    request.user = world.root
    offered = {
        (reverse(f"admin:{page.opts.app_label}_{page.opts.model_name}_changelist"), action)
        for page in admin.site._registry.values()
        for action in page.get_actions(request)
    }
    assert {(row.path, row.action) for row in ROWS if row.action} == offered

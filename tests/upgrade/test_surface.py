"""Whatever a caller or an operator could use in release 1.0 is still there. Additions are welcome."""

import re
from urllib.parse import urlsplit

import pytest
from django.urls import Resolver404, resolve

from tests.upgrade import surface
from tests.upgrade.checkouts import RELEASE_1_0, Checkout

RECORDED = RELEASE_1_0.surface()


def recorded(*kinds):
    found = {name: parts for name, parts in RECORDED.items() if name.startswith(kinds)}
    assert found
    return found


def lost(old, new):
    gone = [name for name in old if name not in new]
    return gone + [f"{name}: {part}" for name in old if name in new for part in old[name] if part not in new[name]]


def shape_of(route):
    return re.sub(r"<[^>]*>", "<>", route)


def match_of(path):
    for urlconf in surface.URLCONFS:
        try:
            return resolve(path, urlconf)
        except Resolver404:
            continue
    return None


def has_moved(browser, address, methods):
    """Whether it redirects to a route of its own that takes the same methods."""
    path = surface.example_of(address)
    if not (match := match_of(path)):
        return False
    reply = browser.get(path)
    target = match_of(urlsplit(reply.get("Location", "")).path)
    if reply.status_code not in (301, 302, 307, 308) or not target or target.func is match.func:
        return False
    # Admin takes whatever it does not know for a row's id, and redirects that too.
    given = set(surface.SAMPLES.values())
    ids = {str(value) for name, value in target.kwargs.items() if name != "app_label"}
    if ids != {value for value in given if f"/{value}/" in f"{path}/"}:
        return False
    declared = surface.methods_of(target.func)
    return not declared or set(methods) <= set(declared)


def test_routes_keep_their_methods_and_names_or_redirect(pages, root):
    browser, today, faults = pages(root), {}, []
    for route, parts in surface.routes().items():
        today.setdefault(shape_of(route), []).extend(parts)
    for route, parts in recorded("route ").items():
        address, methods = route.removeprefix("route "), [part for part in parts if part in surface.METHODS]
        offered = today.get(shape_of(route))
        if offered is None or not match_of(surface.example_of(address)):
            missed = [route]
        else:
            # A view that declares no methods takes them all.
            takes_all = not set(offered) & set(surface.METHODS)
            missed = lost({route: parts}, {route: offered + (methods if takes_all else [])})
        if missed and not has_moved(browser, address, methods):
            faults += missed
    assert faults == []


def test_operations_keep_their_parameters_and_fields():
    assert lost(recorded("operation "), surface.operations()) == []


def test_commands_keep_their_flags_and_arguments():
    assert lost(recorded("command "), surface.commands()) == []


@pytest.mark.parametrize("kind", ["tasks", "job kinds"])
def test_background_work_keeps_its_names(kind):
    assert lost(recorded(kind), surface.background_work()) == []


def test_every_setting_is_still_read(tmp_path):
    assert lost(recorded("settings"), {"settings": Checkout(tmp_path, RELEASE_1_0).settings_read()}) == []

"""The card and the service worker are real. Subscribing is played, since a browser would call its own push service."""

import json

import pytest
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.urls import include, path
from playwright.sync_api import expect

from notifications.models import PushSubscription
from tests.notifications.channels.support import push  # noqa: F401

pytestmark = pytest.mark.urls(__name__)

PAGE = '{% extends "base.html" %}{% block content %}<h1>Choices</h1>{% include "inbox/_push.html" %}{% endblock %}'
urlpatterns = [
    path("card/", login_required(lambda request: HttpResponse(Template(PAGE).render(RequestContext(request))))),
    path("", include("lms.urls")),
]
SUBSCRIBING = """(({ endpoint, ...keys }) => {
  const held = () => localStorage.key_used ? {
    options: { applicationServerKey: new Uint8Array(JSON.parse(localStorage.key_used)).buffer },
    toJSON: () => ({ endpoint, keys }),
    unsubscribe: async () => localStorage.removeItem("key_used"),
  } : null;
  PushManager.prototype.getSubscription = async () => held();
  PushManager.prototype.subscribe = async ({ applicationServerKey }) => {
    localStorage.key_used = JSON.stringify([...applicationServerKey]);
    return held();
  };
})"""


def open_card(page, fields):
    page.add_init_script(f"{SUBSCRIBING}({json.dumps(fields)})")
    page.goto("/card/")
    return page.locator("#push")


def test_pushes_are_turned_on_shown_and_turned_off(browse, student, push, live_server):  # noqa: F811
    page = browse(student, permissions=["notifications"])
    card = open_card(page, push.new_browser().fields)
    card.get_by_role("button", name="Turn on").click()
    expect(card.get_by_role("button", name="Turn off")).to_be_focused()
    assert PushSubscription.objects.live().get().user == student
    assert page.evaluate("JSON.parse(localStorage.key_used).length") == 65

    tools = page.context.new_cdp_session(page)
    found = []
    tools.on("ServiceWorker.workerRegistrationUpdated", lambda event: found.extend(event["registrations"]))
    tools.send("ServiceWorker.enable")
    page.reload()
    expect(card).to_have_attribute("aria-busy", "false")
    assert found[0]["scopeURL"] == f"{live_server.url}/"
    page.context.service_workers[0].evaluate(
        "() => { self.shown = new Promise((end) => { registration.showNotification = (...all) => end(all); }); }"
    )
    data = json.dumps({"title": "No school", "body": "Floods", "path": "/inbox/", "tag": "1"})
    message = {"origin": live_server.url, "registrationId": found[0]["registrationId"], "data": data}
    tools.send("ServiceWorker.deliverPushMessage", message)
    shown = page.context.service_workers[0].evaluate(
        "Promise.race([shown, new Promise((end) => setTimeout(end, 30000))])"
    )
    assert shown == ["No school", {"body": "Floods", "tag": "1", "dir": "auto", "data": {"path": "/inbox/"}}]

    card.get_by_role("button", name="Turn off").click()
    expect(card.get_by_role("button", name="Turn on")).to_be_visible()
    assert not PushSubscription.objects.exists()


def test_the_card_says_why_it_cannot(browse, student, push):  # noqa: F811
    page = browse(student, permissions=["notifications"])
    card = open_card(page, push.new_browser().fields | {"endpoint": "https://push.invalid/1"})
    card.get_by_role("button", name="Turn on").click()
    expect(card.get_by_role("alert")).to_contain_text("push service that the site does not know")
    for script, words in [
        ("Object.defineProperty(Notification, 'permission', { value: 'denied' })", "blocks notifications"),
        ("delete window.PushManager", "cannot show them"),
    ]:
        page.add_init_script(script)
        page.reload()
        expect(card.get_by_text(words)).to_be_visible()
        expect(card.get_by_role("button")).to_have_count(0)

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.authentication.sign_ins import sign_out_everywhere
from accounts.models import SignIn
from accounts.tasks import prune_sign_ins
from notifications import subscriptions
from notifications.channels import push_keys
from notifications.models import Choice, Notification, PushSubscription
from tests.notifications.channels.support import NUMBER, last_delivery, retry, tell
from tests.support.factories import PASSWORD, make_member
from tests.support.notifications import make_guardian, outcomes
from tests.support.providers import Browser, Gateway, to_base64
from tests.support.site import PROJECT


@pytest.fixture
def parent(school):
    """Told by push, and otherwise by SMS."""
    guardian = make_guardian(make_member(school), school, number=NUMBER)
    Choice.objects.create(user=guardian, topic="announcements", channels=["push", "sms"])
    return guardian


def sign_in(client, user):
    assert client.post("/sign-in", {"login": user.email, "password": PASSWORD}).status_code == 302


def test_each_of_a_person_s_browsers_can_read_the_push(push, pages, parent, school):
    phone, laptop = (push.subscribe(pages(parent)) for _ in range(2))
    tell(parent, school, "🌧" * 1000, is_urgent=True)
    pk = Notification.objects.get(kind="test_news").pk
    shown = {"title": "Urgent: No school", "body": "🌧" * 239 + "…", "path": f"/inbox/{pk}/", "tag": str(pk)}
    assert phone.shown == laptop.shown == [shown]
    assert (push.calls[0].headers["Urgency"], outcomes(parent)) == ("high", [("push", "sent")])


def test_a_browser_that_is_gone_is_forgotten_and_the_last_gives_way_to_sms(push, pages, parent, school):
    phone, laptop = (push.subscribe(pages(parent)) for _ in range(2))
    push.forget(laptop)
    tell(parent, school)
    assert (outcomes(parent), PushSubscription.objects.count()) == ([("push", "sent")], 1)
    push.forget(phone)
    tell(parent, school)
    assert outcomes(parent) == [("push", "failed"), ("push", "sent"), ("sms", "filed")]
    assert not PushSubscription.objects.exists()


@pytest.mark.parametrize(("status", "is_retried"), [(429, True), (503, True), (403, False), (307, False)])
def test_only_a_busy_service_is_tried_again(push, pages, parent, school, status, is_retried):
    browser, push.forced_reply = push.subscribe(pages(parent)), (status, "")
    tell(parent, school)
    assert (len(push.calls), PushSubscription.objects.count()) == (1, 1)
    push.forced_reply = None
    retry()
    assert outcomes(parent) == ([("push", "sent")] if is_retried else [("push", "failed"), ("sms", "filed")])
    assert len(browser.shown) == is_retried


def test_a_backlog_waits_once_on_a_service_that_hangs(push, pages, parent, school, settings):
    browser, settings.MESSAGING_TIMEOUT = push.subscribe(pages(parent)), 0.2
    push.hang()
    for reason in ("did not answer in time", "timed out a moment ago"):
        tell(parent, school)
        assert reason in last_delivery().reason
    push.wake()
    settings.MESSAGING_TIMEOUT = 30
    retry()
    assert len(browser.shown) == 2


def test_only_known_services_over_https_count():
    hosts = ["fcm.googleapis.com", "web.push.apple.com", "wns2-db5p.notify.windows.com"]
    assert all(subscriptions.is_known_service(f"https://{host}/w/?token=a%2b") for host in hosts)
    shapes = ["http://{}/a", "https://{}.invalid/a", "https://{}@push.invalid/a", "https://push.invalid/{}/"]
    shapes += ["https://{}:8443/a", "https://{}/a\n", "https://push.invalid#.{}/", "https://{}/" + "a" * 1000]
    assert not any(subscriptions.is_known_service(shape.format(host)) for shape in shapes for host in hosts)


def test_an_unknown_service_is_refused_at_subscription_and_at_sending(push, pages, parent, school):
    with Gateway() as other:
        reply = pages(parent).post("/account/push/on/", Browser(f"{other.url}/a").fields)
        assert (reply.status_code, PushSubscription.objects.count()) == (400, 0)
        push.subscribe(pages(parent))
        PushSubscription.objects.update(endpoint=f"{other.url}/a")
        tell(parent, school)
        assert (other.calls, outcomes(parent)) == ([], [("push", "failed"), ("sms", "filed")])


@pytest.mark.parametrize("bad", [{"auth": ""}, {"auth": "é"}, {"p256dh": ""}, {"p256dh": to_base64(b"\4" * 65)}])
def test_keys_that_cannot_be_used_are_refused(push, pages, parent, bad):
    reply = pages(parent).post("/account/push/on/", push.new_browser().fields | bad)
    assert (reply.status_code, reply.json()) == (400, {"error": "This browser’s keys could not be read."})


def test_a_browser_has_one_subscription_and_a_person_a_few(push, pages, parent, school, monkeypatch):
    monkeypatch.setattr(subscriptions, "MOST_BROWSERS", 3)
    last = pages(parent)
    browsers = [push.subscribe(client) for client in (pages(parent), pages(parent), pages(parent), last, last)]
    tell(parent, school)
    assert [len(browser.shown) for browser in browsers] == [0, 1, 1, 0, 1]
    last.post("/account/push/off/")
    assert (last.get("/account/push/").json()["isOn"], PushSubscription.objects.count()) == (False, 2)


def test_signing_out_stops_pushes_until_the_same_person_is_back(push, pages, parent, school):
    client = pages(parent)
    browser = push.subscribe(client)
    client.post("/sign-out")
    tell(parent, school)
    assert browser.shown == []
    sign_in(client, parent)
    tell(parent, school)
    assert (len(browser.shown), client.get("/account/push/").json()["isOn"]) == (1, True)


@pytest.mark.parametrize("end", ["another person signs in", "signed out everywhere", "the cookie expires"])
def test_pushes_outlast_a_sign_in_that_only_expired(push, pages, parent, school, end):
    client = pages(parent)
    browser = push.subscribe(client)
    pages(parent)
    SignIn.objects.update(expires_at=timezone.now() - timedelta(days=90))
    prune_sign_ins()
    tell(parent, school)
    assert (len(browser.shown), SignIn.objects.count()) == (1, 1)
    if end == "another person signs in":
        sign_in(client, make_member(school))
        assert not client.get("/account/push/").json()["isOn"]
    elif end == "signed out everywhere":
        sign_out_everywhere(parent)
    else:
        lasts = timedelta(seconds=client.cookies["push"]["max-age"])
        PushSubscription.objects.update(created_at=timezone.now() - lasts)
    tell(parent, school)
    prune_sign_ins()
    assert (len(browser.shown), parent.sign_ins.count()) == (1, 0)


def test_every_process_and_machine_has_the_same_key_which_outlasts_the_secret_key(settings, tmp_path_factory):
    keys = set()
    for _machine in range(2):
        settings.DATA_DIR = tmp_path_factory.mktemp("data")
        with ThreadPoolExecutor(4) as pool:
            keys |= set(pool.map(lambda _: push_keys.public_key(), range(8)))
    settings.SECRET_KEY = "another"
    (file,) = settings.DATA_DIR.iterdir()
    assert (keys, file.name, file.stat().st_mode & 0o077) == ({push_keys.public_key()}, "push-key", 0)
    settings.DATA_DIR = tmp_path_factory.mktemp("data")
    assert push_keys.public_key() not in keys
    settings.PUSH_PRIVATE_KEY = file.read_text()
    assert push_keys.public_key() in keys


def test_a_web_process_does_not_load_what_only_sending_needs():
    script = (
        "import sys, django; django.setup(); import lms.urls; from notifications.channels import push, push_keys;"
        "push_keys.public_key(); print({'aiohttp', 'pywebpush'} & set(sys.modules))"
    )
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"}
    assert subprocess.check_output([sys.executable, "-c", script], cwd=PROJECT, env=environment, text=True) == "set()\n"

"""Fixtures for the tests of channels: a guardian with only a phone, and each provider's stand-in, set up."""

import re

import pytest
from django.core.cache import cache
from django.utils import timezone

from core.models import Job
from notifications import subscriptions
from notifications.kinds import Wording, kind
from notifications.models import Delivery, Topic
from notifications.sending import notify
from tests.support.factories import make_institution, make_member
from tests.support.mailbox import run_jobs
from tests.support.notifications import make_guardian
from tests.support.providers import Gateway, PushService, Twilio

NUMBER = "+254712345678"


@kind("test_news", Topic.ANNOUNCEMENTS)
def news(notification):
    return Wording("No school", summary=notification.values["summary"])


def tell(user, school, summary="The road is flooded", **options):
    notify(news, [user], {"summary": summary}, institution_id=school.pk, **options)
    run_jobs()


def last_delivery():
    return Delivery.objects.latest("created_at")


def retry():
    """As if the wait before the next try had passed."""
    cache.clear()
    Job.objects.filter(status="waiting").update(run_at=timezone.now())
    run_jobs()


@pytest.fixture(autouse=True)
def loopback(settings, monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "*")
    settings.TEXT_FILE_PATH = tmp_path / "texts"
    # Clearing Redis would empty it for the tests that run beside these.
    own = {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "LOCATION": "channels"}
    settings.CACHES, settings.RATELIMIT_USE_CACHE = {"default": own}, "default"
    yield
    cache.clear()


@pytest.fixture
def school(db):
    return make_institution("Hill School")


@pytest.fixture
def parent(school):
    return make_guardian(make_member(school), school, number=NUMBER, email=None, username="gita")


@pytest.fixture
def twilio(settings):
    with Twilio() as stand_in:
        yield stand_in.set_up(settings)


@pytest.fixture
def whatsapp(settings, twilio):
    return twilio.set_up(settings, **Twilio.WHATSAPP)


@pytest.fixture
def gateway(settings):
    with Gateway() as stand_in:
        yield stand_in.set_up(settings)


@pytest.fixture
def push(monkeypatch):
    """It is the only push service that the site knows."""
    with PushService() as stand_in:
        monkeypatch.setattr(subscriptions, "KNOWN_SERVICES", re.compile(rf"{re.escape(stand_in.url)}/\S*"))
        yield stand_in

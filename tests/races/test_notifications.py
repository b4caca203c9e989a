from functools import partial

from core import jobs
from core.models import Job
from institutions.notification_settings import set_policy
from notifications.models import Delivery, Notification
from notifications.sending import To, notify
from scheduling import notices
from tests.support.factories import make_institution, make_member, platform_admin
from tests.support.notifications import make_guardian
from tests.support.providers import Twilio

MOVED = {"source": "A", "target": "B", "outcome": "approved"}


def families(school, count):
    children = [make_member(school) for _each in range(count)]
    return [
        To(make_guardian(child, school, number=f"+4477009000{place:02}", email=None), child)
        for place, child in enumerate(children)
    ]


def test_an_event_told_many_times_at_once_reaches_each_person_once(at_once):
    people = families(school := make_institution(), 5)
    at_once([partial(notify, notices.move_decided, people, MOVED, event="once", institution_id=school.pk)] * 6)
    assert (Notification.objects.count(), Delivery.objects.count(), Job.objects.filter(kind="delivery").count()) == (
        5,
        5,
        5,
    )


def test_workers_cannot_pass_the_cap_together(at_once, settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    set_policy(school := make_institution(), {"monthly_cap": 3}, actor=platform_admin())
    with Twilio() as twilio:
        twilio.set_up(settings)
        notify(notices.move_decided, families(school, 10), MOVED, institution_id=school.pk)
        at_once(partial(jobs.run, job.pk) for job in Job.objects.filter(kind="delivery"))
    assert (len(twilio.messages), Delivery.objects.filter(status="failed").count()) == (3, 7)

"""Which channel a notification takes, and when."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from core.models import Job
from institutions.notification_settings import set_policy
from notifications import tasks
from notifications.channels import sms
from notifications.channels.base import Receipt
from notifications.models import Notification, OptOut, Policy
from scheduling import announcements, audiences
from tests.support.forms import Tab
from tests.support.mailbox import run_jobs
from tests.support.notifications import outcomes
from tests.support.school import class_url, take_register

CHOICES = "/account/notifications/"


@pytest.fixture
def provider(monkeypatch):
    """The numbers that were texted."""
    numbers = []
    monkeypatch.setattr(sms, "is_configured", lambda: True)
    monkeypatch.setattr(sms, "send", lambda number, *message: numbers.append(number) or Receipt())
    return numbers


def set_rules(school, **values):
    set_policy(school.institution, values, actor=school.admin)


def test_only_a_guardian_whom_free_channels_miss_is_texted(school):
    school.tell()
    assert (outcomes(school.mother), outcomes(school.father)) == ([("email", "sent")], [("sms", "filed")])
    (text,) = school.texts()
    assert "Harbour School: Storm. Stay home http://testserver/family/inbox/" in text


def test_a_number_that_a_person_typed_for_themselves_is_never_texted(school):
    school.asha.email, school.asha.phone = None, "+447700900009"
    school.asha.save()
    school.tell()
    assert outcomes(school.asha) == []


def test_a_refused_mail_is_not_retried_and_a_text_goes_instead(school, smtp):
    smtp.replies["RCPT"] = "550 No such user"
    school.tell()
    assert outcomes(school.mother) == [("email", "failed"), ("sms", "filed")]
    assert not Job.objects.exclude(status="done").exists()


def test_a_mail_server_that_is_down_delays_and_loses_nothing(school, smtp, time_machine):
    smtp.stop()
    school.tell()
    assert outcomes(school.mother) == [("email", "queued")]
    smtp.start()
    time_machine.shift(timedelta(minutes=1))
    assert outcomes(school.mother) == [("email", "sent")]
    assert len(smtp.texts_to(school.mother.email)) == 1


def test_a_job_that_runs_twice_tells_nobody_twice(school, mailbox):
    notice = school.tell()
    run_jobs()
    audiences.send(notice)
    assert (len(mailbox.to(school.mother.email)), len(school.texts())) == (1, 1)


def test_a_persons_choice_wins_over_the_institutions(school, pages):
    set_rules(school, channels={"announcements": ["email"]})
    Tab(pages(school.mother), CHOICES, "announcements").send({"announcements": "sms"})
    school.tell()
    assert (outcomes(school.mother), outcomes(school.father)) == ([("sms", "filed")], [])
    assert list(school.mother.notification_choices.values_list("topic", flat=True)) == ["announcements"]


def test_urgent_news_reaches_one_who_unticked_its_topic(school, pages):
    Tab(pages(school.mother), CHOICES, "announcements").send({"announcements": None})
    school.tell()
    assert outcomes(school.mother) == []
    school.tell(urgency="urgent")
    assert outcomes(school.mother) == [("email", "sent")]


def test_quiet_hours_hold_all_but_what_is_urgent(school, mailbox, time_machine):
    set_rules(school, quiet_from=time(21), quiet_until=time(7))
    time_machine.move_to(datetime(2026, 3, 28, 22, tzinfo=UTC))
    school.tell("Fair"), school.tell("Storm", "urgent")
    withdrawn = school.tell("Mistake")
    assert [mail.subject for mail in mailbox.to(school.mother.email)] == ["Urgent: Storm"]
    assert school.mother.notifications.count() == 3
    announcements.delete_announcement(withdrawn, actor=school.teacher)
    # The clocks go forward that night.
    time_machine.move_to(datetime(2026, 3, 29, 6, tzinfo=UTC))
    assert [mail.subject for mail in mailbox.to(school.mother.email)] == ["Urgent: Storm", "Fair"]


@pytest.mark.parametrize(
    ("start", "end", "hour", "over"),
    [(21, 7, 20, None), (21, 7, 21, 31), (21, 7, 6, 7), (21, 7, 7, None), (13, 15, 14, 15), (13, 15, 16, None)],
)
def test_when_quiet_hours_end(start, end, hour, over):
    midnight = datetime(2026, 1, 5, tzinfo=ZoneInfo("Asia/Karachi"))
    ends = Policy(quiet_from=time(start), quiet_until=time(end)).quiet_ends(
        midnight + timedelta(hours=hour), midnight.tzinfo
    )
    assert ends == (over and midnight + timedelta(hours=over))


def test_the_cap_stops_paid_messages_until_next_month(school, provider, time_machine):
    set_rules(school, monthly_cap=2)
    for title in "ABC":
        school.tell(title)
    assert outcomes(school.father) == [("sms", "failed"), ("sms", "sent"), ("sms", "sent")]
    Notification.objects.all().delete()
    school.tell("Deleting what was sent makes no room")
    assert outcomes(school.father) == [("sms", "failed")]
    time_machine.move_to(datetime(2026, 3, 31, 23, 30, tzinfo=UTC))
    school.tell("D")
    run_jobs()
    assert len(provider) == 3


def test_a_number_that_replied_stop_is_not_texted_even_when_it_is_urgent(school, provider):
    OptOut.objects.create(number="+447700900002")
    school.tell(urgency="urgent")
    assert (outcomes(school.father), provider) == ([("sms", "failed")], [])


def test_a_text_that_waited_goes_to_the_corrected_number(school, provider, time_machine):
    set_rules(school, quiet_from=time(11), quiet_until=time(13))
    school.tell()
    run_jobs()
    school.father.ward_links.update(number="+447700900003")
    time_machine.shift(timedelta(hours=2))
    run_jobs()
    assert provider == ["+447700900003"]


def test_an_admin_sets_the_rules_and_half_a_quiet_time_is_refused(school, pages):
    (client := pages(school.admin)).get("/staff/notifications/policy/")
    tab = Tab(client, f"/staff/notifications/policy/{Policy.objects.get().pk}/change/", "quiet_from")
    assert "Give both the start and the end" in tab.send({"quiet_from": "21:00"}).text
    tab.send({"quiet_from": "21:00", "quiet_until": "07:00", "money": ["email"], "monthly_cap": ""})
    assert Policy.objects.values_list("quiet_until", "channels", "monthly_cap").get() == (
        time(7),
        {"money": ["email"]},
        None,
    )


def test_old_notifications_go(school, time_machine):
    school.tell()
    run_jobs()
    for days, are_left in ((399, True), (2, False)):
        time_machine.move_to(timezone.now() + timedelta(days=days))
        tasks.prune_notifications()
        assert Notification.objects.exists() == are_left


def test_what_was_put_right_during_quiet_hours_is_not_sent_when_they_end(school, pages, time_machine):
    set_rules(school, quiet_from=time(11), quiet_until=time(14))
    teacher = pages(school.teacher)
    take_register(teacher, school.batch, "2026-03-24", {school.ben: "absent"})
    for button in ("cancel", "restore"):
        teacher.post(class_url(school.batch, "2026-03-30"), {button: ""})
        time_machine.shift(timedelta(minutes=31))
        run_jobs()
    take_register(teacher, school.batch, "2026-03-24", {school.ben: "present"})
    time_machine.shift(timedelta(hours=2))
    run_jobs()
    assert school.father.notifications.count() == 3
    assert [text.partition(".")[0] for text in school.texts()] == ["Harbour School: Evening is on again"]


def test_a_code_that_has_run_out_is_not_paid_for(school, pages, provider, time_machine):
    pages().post("/family/sign-in", {"email": "+447700900002"})
    time_machine.shift(timedelta(minutes=16))
    assert (outcomes(school.father), provider) == ([("sms", "failed")], [])

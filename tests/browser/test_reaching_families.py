import re
from datetime import UTC, datetime, time, timedelta

import pytest
from playwright.sync_api import expect

from institutions.models import MemberRole, Seat
from tests.browser.conftest import PHONE
from tests.support import phones
from tests.support.factories import make_institution, make_member
from tests.support.mailbox import run_jobs
from tests.support.providers import Twilio
from tests.support.school import class_url, make_timetabled_batch

pytestmark = pytest.mark.postgresql_pass


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


@pytest.fixture
def twilio(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with Twilio() as stand_in:
        yield stand_in.set_up(settings)


def test_from_an_absence_to_a_reply_by_a_parent_with_no_email(browse, pages, twilio, time_machine):
    def last_text():
        run_jobs()
        assert twilio.messages[-1]["To"] == phones.NUMBER
        return twilio.messages[-1]["Body"]

    # Tomorrow, so that the browser, whose clock is real, does not take the site's cookies for expired.
    time_machine.move_to(noon := datetime.combine(datetime.now(UTC) + timedelta(days=1), time(12), UTC))
    school = make_institution("Harbour School", country="GB")
    teacher = make_member(school, MemberRole.TEACHER, name="Tara Teacher")
    batch = make_timetabled_batch(school, "9-A", teacher=teacher, starts=time(9), ends=time(10))
    link = phones.enrol(pages(make_member(school, MemberRole.ADMIN)), school)
    Seat.objects.create(batch=batch, student=link.ward, started_on=noon.date())
    assert "Temporary code" in last_text()

    desk = browse(teacher, PHONE)
    desk.goto(class_url(batch, noon.date(), "register/"))
    desk.get_by_label("Absent").check()
    press(desk, "Save register")
    time_machine.shift(timedelta(minutes=31))
    text = last_text()
    assert text.startswith("Harbour School: Mina Example was absent on")

    parent = browse(viewport=PHONE)
    parent.goto(text.split()[-1])
    parent.fill("[name=email]", phones.PHONE)
    press(parent, "Send me a link or code")
    parent.fill("[name=code]", re.search(r"\d{6}", last_text())[0])
    press(parent, "Sign in")
    expect(parent.get_by_role("link", name="Inbox 1 unread")).to_be_visible()
    press(parent, "Mina Example was absent", "link")
    press(parent, "Message the school", "link")
    parent.get_by_role("radio", name=re.compile("^Tara Teacher")).check()
    parent.fill("[name=subject]", "Today")
    parent.fill("[name=text]", "Mina has a fever.")
    press(parent, "Send")

    desk.reload()
    press(desk, "Inbox 1 unread", "link")
    with desk.expect_navigation():
        desk.locator("main .row a").first.click()
    expect(desk.get_by_text("Mina has a fever.")).to_be_visible()
    desk.fill("[name=text]", "Get well soon.")
    press(desk, "Send reply")
    assert "Get well soon." in last_text()
    desk.goto("/sent/")
    expect(desk.locator(".row", has_text="was absent")).to_contain_text("Sent: 1")

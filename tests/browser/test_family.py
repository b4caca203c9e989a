from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import PHONE
from tests.support.families import seat_ward
from tests.support.mailbox import Mailbox
from tests.support.rosters import Office
from tests.support.school import make_timetabled_batch

pytestmark = pytest.mark.postgresql_pass

NOOR = "noor@example.org"


def follow_mail(page, mail, label):
    page.set_content(mail.alternatives[0].content)
    page.get_by_role("link", name=label).click()


def test_an_absence_reaches_the_guardian_who_follows_the_mail_to_the_family_page(browse, time_machine):
    # Tomorrow evening: the browser would drop cookies that expire in its own past.
    time_machine.move_to(datetime.now(UTC).replace(hour=18) + timedelta(days=1))
    office, mailbox = Office(), Mailbox()
    batch = make_timetabled_batch(office.institution, "Algebra evening")
    seat_ward(office, batch, "Mina Example", NOOR)
    seat_ward(office, batch, "Lio Muster", "karl@example.org")

    page = browse(batch.timetable.teacher, PHONE)
    page.get_by_role("link", name="Take register").click()
    page.get_by_role("radiogroup", name="Mina Example").get_by_label("Absent").check()
    page.get_by_role("radiogroup", name="Lio Muster").get_by_label("Present").check()
    page.get_by_role("button", name="Save register").click()
    expect(page.get_by_text("Saved: 1 present, 1 absent.")).to_be_visible()

    time_machine.shift(timedelta(minutes=31))
    absence = mailbox.to(NOOR)[-1]
    assert absence.subject.startswith("Mina Example was absent")
    page = browse(viewport=PHONE)
    follow_mail(page, absence, "See attendance")
    page.get_by_label("Email").fill(NOOR)
    page.get_by_role("button", name="Send me a link or code").click()
    expect(page.get_by_role("heading", name="Check your mail")).to_be_visible()

    page = browse(viewport=PHONE)
    follow_mail(page, mailbox.to(NOOR)[-1], "Open my family page")
    page.get_by_role("button", name="Continue").click()
    expect(page.locator(".calendar [aria-current]")).to_contain_text("Absent")
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Family").click()
    expect(page.get_by_role("region", name="Mina Example")).to_contain_text("0 of 1 attended")
    expect(page.get_by_text("Lio")).to_have_count(0)

    follow_mail(page := browse(), absence, "Stop mail about absences")
    page.get_by_role("button", name="Stop this mail").click()
    expect(page.get_by_text("This mail is switched off.")).to_be_visible()

import re

import pytest
from django.contrib import admin

from institutions.models import Duty, MemberRole
from lms.staff.sidebar import PARTS, jobs_at
from tests.support.factories import make_clerk, make_institution, make_member


def links_in(page, nav):
    found = re.search(rf'<nav class="[^"]*{nav}".*?</nav>', page.text, re.DOTALL)
    links = re.findall(r'<a href="([^"]+)"[^>]*>(?:<span.*?</span>)?([^<]+)</a>', found[0] if found else "")
    return {title: address for address, title in links}


def entries(browser):
    return links_in(browser.get("/staff/"), "staff-nav")


def tabs(browser, address):
    return links_in(browser.get(address), "staff-job")


@pytest.fixture
def school(db):
    return make_institution(is_school=True)


def test_a_schools_admin_has_an_entry_for_each_job(pages, school):
    assert ", ".join(entries(pages(make_member(school, MemberRole.ADMIN)))) == (
        "Home, Students, Admissions, Imports, Staff, Batches, Timetables, Attendance, Needs attention, Courses, "
        "Grades, Payments, Fees, Messages, Settings"
    )


def test_an_academy_has_fewer_until_it_becomes_a_school(pages):
    academy = make_institution()
    browser = pages(make_member(academy, MemberRole.ADMIN))
    shown = entries(browser)
    assert (
        ", ".join(shown) == "Home, Students, Staff, Batches, Timetables, Courses, Grades, Payments, Messages, Settings"
    )
    assert list(tabs(browser, shown["Students"])) == ["Students", "Guests", "Imports", "Student records"]
    assert "Wards" in tabs(browser, "/staff/institutions/wardenrollment/")
    form = {"name": academy.name, "time_zone": academy.time_zone, "is_school": "on"}
    assert browser.post(f"/staff/institutions/institution/{academy.pk}/change/", form).status_code == 302
    assert "Admissions" in entries(browser)
    assert "Guardians" in tabs(browser, shown["Students"])


@pytest.mark.parametrize(
    ("duty", "own", "tile"),
    [
        (Duty.STUDENTS, "Admissions, Batches, Messages", "Guests to approve"),
        (Duty.MONEY, "Payments, Fees, Sent", "Payments to review"),
        (Duty.ACADEMICS, "Batches, Timetables, Attendance, Needs attention, Courses, Grades, Messages", "Holidays to"),
    ],
)
def test_a_duty_shows_its_own_entries_and_tiles_and_each_opens(pages, school, duty, own, tile):
    browser = pages(make_clerk(school, duty))
    shown = entries(browser)
    assert ", ".join(title for title in shown if title not in ("Home", "Students", "Imports", "Guardians")) == own
    home = browser.get("/staff/")
    offered = {address for entry in shown.values() for address in (entry, *tabs(browser, entry).values())}
    offered |= {queue["url"] for queue in home.context["queues"]}
    assert {address: status for address in offered if (status := browser.get(address).status_code) != 200} == {}
    labels = " ".join(str(queue["label"]) for queue in home.context["queues"])
    assert [
        each for each in ("Guests to approve", "Payments to review", "Holidays to", "Admins") if each in labels
    ] == [tile]
    assert home.context["steps"] == []


@pytest.mark.parametrize("is_school", [True, False])
def test_every_admin_page_belongs_to_a_job(is_school):
    listed = [tab for job in jobs_at(is_school=is_school) for tab in job.tabs if isinstance(tab, str)]
    listed += [part for parts in PARTS.values() for part in parts]
    assert sorted(listed) == sorted(model._meta.label for model in admin.site._registry)


def test_a_page_marks_its_job_and_only_a_list_has_tabs(pages, root):
    browser = pages(root)
    form = browser.get("/staff/payments/passplan/add/")
    assert re.findall(r'<a href="([^"]+)" class="active"', form.text) == ["/staff/payments/coupon/"]
    assert links_in(form, "staff-job") == {}
    assert '<a href="/staff/payments/passplan/" aria-current="page">' in browser.get("/staff/payments/passplan/").text

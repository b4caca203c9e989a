import re

from playwright.sync_api import expect

from tests.support.factories import make_course


def test_the_catalogue_filters_in_place_and_keeps_its_address(browse):
    for title, category in [("Tides", "Science"), ("Optics", "Science"), ("Tidy prose", "Writing")]:
        make_course(title, category=category, lessons=0)
    page = browse()
    page.goto("/catalog/")
    page.evaluate("window.isSamePage = true")
    titles = page.locator(".course-card h3")

    page.get_by_role("link", name="Science").click()
    expect(titles).to_have_text(["Optics", "Tides"])
    page.get_by_role("searchbox").fill("tid")
    expect(titles).to_have_text(["Tides"])
    expect(page.locator("#count")).to_have_text("1 course")
    expect(page.get_by_role("searchbox")).to_be_focused()
    expect(page).to_have_url(re.compile(r"q=tid.*category=science"))
    page.get_by_role("link", name="All", exact=True).click()
    expect(titles).to_have_text(["Tidy prose", "Tides"])
    assert page.evaluate("window.isSamePage")

    page.go_back()
    expect(titles).to_have_text(["Tides"])
    expect(page.get_by_role("searchbox")).to_have_value("tid")

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.conftest import PHONE
from tests.support.factories import make_user, picture, platform_admin
from tests.support.payments import make_coupon, priced_course, publish_bank

pytestmark = pytest.mark.postgresql_pass


def test_checkout_approval_lesson_and_receipt(browse):
    course = priced_course("Algebra")
    publish_bank()
    make_coupon()
    phone = browse(make_user("Sam Student"), PHONE)
    phone.goto(course.get_absolute_url())
    phone.get_by_role("link", name="Buy this course").click()
    phone.get_by_text("Have a coupon?").click()
    phone.get_by_label("Coupon code").fill("save")
    phone.get_by_role("button", name="Apply").click()
    expect(phone.locator(".total")).to_contain_text("39.20")
    phone.get_by_label("Transfer reference").fill("TRX-1001")
    phone.set_input_files("[name=proof]", {"name": "slip.png", "mimeType": "image/png", "buffer": picture().read()})
    phone.get_by_role("button", name="Submit for review").click()
    expect(phone.locator(".badge")).to_have_text("Under review")

    desk = browse(platform_admin())
    desk.goto("/staff/")
    desk.get_by_role("link", name="1 Payments to review").click()
    expect(desk.get_by_alt_text("Proof of payment")).to_have_js_property("naturalWidth", 40)
    desk.get_by_label("Tick all on this page").check()
    expect(desk.get_by_role("checkbox", name="Algebra")).to_be_checked()
    desk.get_by_role("button", name="Approve the ticked ones").click()
    expect(desk.get_by_text("Payments approved: 1.")).to_be_visible()

    phone.reload()
    with phone.expect_download() as download:
        phone.get_by_role("link", name="Download receipt").click()
    assert download.value.suggested_filename == "receipt-R-000001.pdf"
    assert "39.20" in PdfReader(download.value.path()).pages[0].extract_text()
    phone.get_by_role("link", name="Go to the course").click()
    phone.get_by_role("link", name="Start learning").click()
    expect(phone.get_by_text("Text of lesson 1.")).to_be_visible()

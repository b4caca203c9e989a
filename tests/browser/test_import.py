import pytest
from playwright.sync_api import expect

from tests.browser.conftest import PHONE
from tests.support.mailbox import run_jobs
from tests.support.rosters import GUARDIAN, NEW_PASSWORD, WARDS, as_csv, temporary_credentials, ward_row

pytestmark = pytest.mark.postgresql_pass


def test_a_file_of_wards_leads_to_a_childs_first_sign_in(browse, office, mailbox):
    content = as_csv(WARDS, ward_row(born="03/04/2015"), ward_row("Omar Example", born="2016-01-02", guardian="none@"))
    staff = browse(office.admin)
    staff.goto("/staff/institutions/wardenrollment/")
    staff.get_by_role("link", name="Import", exact=True).click()
    staff.set_input_files("[name=file]", {"name": "year-5.csv", "mimeType": "text/csv", "buffer": content.encode()})
    staff.get_by_role("button", name="Continue").click()
    staff.get_by_label("Day first").check()
    staff.get_by_role("button", name="Preview").click()
    expect(staff.get_by_role("region", name="Will be added")).to_contain_text("3 Apr 2015")
    expect(staff.get_by_role("region", name="Will be refused")).to_contain_text("is not an email address")
    staff.get_by_role("button", name="Import 1 row").click()
    expect(staff.get_by_role("progressbar")).to_have_attribute("value", "0")
    run_jobs()
    expect(staff.get_by_role("link", name="See the wards")).to_be_visible(timeout=30_000)
    expect(staff.get_by_role("progressbar")).to_have_attribute("value", "2")
    with staff.expect_download() as download:
        staff.get_by_role("link", name="Download the refused rows").click()
    assert download.value.suggested_filename == "refused-rows.xlsx"

    code, password = temporary_credentials(mailbox)
    family = browse(viewport=PHONE)
    family.set_content(mailbox.to(GUARDIAN)[0].alternatives[0].content)
    family.get_by_role("link", name="Set up the account").click()
    expect(family.get_by_label("Temporary code")).to_have_value(code)
    family.fill("[name=password]", password)
    family.get_by_role("button", name="Continue").click()
    family.get_by_label("Username").fill("mina")
    family.fill("[name=password]", NEW_PASSWORD)
    family.fill("[name=password_again]", NEW_PASSWORD)
    family.get_by_role("button", name="Save and sign in").click()
    expect(family.get_by_role("heading", name="Hello, Mina")).to_be_visible()

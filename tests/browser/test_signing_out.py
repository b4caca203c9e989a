from playwright.sync_api import expect

from accounts.models import SignIn


def press_sign_out(page):
    page.click(".site-account summary")
    with page.expect_navigation():
        page.get_by_role("button", name="Sign out").click()


def test_one_press_signs_out_even_if_the_token_has_changed_since_the_page_was_drawn(browse, student, live_server):
    page = browse(student)
    page.context.add_cookies([{"name": "csrftoken", "value": "b" * 32, "url": live_server.url}])
    press_sign_out(page)
    expect(page.locator(".site-account")).to_contain_text("Sign in")
    assert not SignIn.objects.live().exists()


def test_without_scripts_a_page_asks_first(browse, student):
    page = browse(student, java_script_enabled=False)
    press_sign_out(page)
    assert SignIn.objects.live().exists()
    with page.expect_navigation():
        page.locator("main").get_by_role("button", name="Sign out").click()
    assert not SignIn.objects.live().exists()

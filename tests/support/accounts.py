from tests.support.factories import PASSWORD

NEW_PASSWORD = "cedar-Harbour-71"


def sign_in(browser, login, password=PASSWORD, **extra):
    return browser.post("/sign-in", {"login": login, "password": password, **extra})


def is_signed_in(browser):
    return browser.get("/account/").status_code == 200


def log_in(client, user, password=PASSWORD):
    return client.post("/auth/login", {"email": user.email, "password": password})

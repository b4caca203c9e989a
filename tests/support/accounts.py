import base64
import hmac
import time

from accounts.credentials import two_factor
from tests.support.factories import PASSWORD

NEW_PASSWORD = "cedar-Harbour-71"


def sign_in(browser, login, password=PASSWORD, **extra):
    return browser.post("/sign-in", {"login": login, "password": password, **extra})


def is_signed_in(browser):
    return browser.get("/account/").status_code == 200


def log_in(client, user, password=PASSWORD):
    return client.post("/auth/login", {"email": user.email, "password": password})


class App:
    """An authenticator app, written from RFC 6238 and not from the product."""

    def __init__(self, secret):
        self.secret = secret

    def code(self, steps_ahead=1):
        """By default the next code, since setting up has spent the present one."""
        step = int(time.time()) // 30 + steps_ahead
        mac = hmac.digest(base64.b32decode(self.secret), step.to_bytes(8), "sha1")
        return f"{(int.from_bytes(mac[mac[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06d}"


def with_two_factor(user, keep=None):
    app = App("JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP")
    app.recovery_codes = two_factor.turn_on(user, app.secret, app.code(0), password=PASSWORD, keep=keep)
    return app

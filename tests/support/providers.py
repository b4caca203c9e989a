"""Stand-ins on loopback for Twilio, an SMS gateway and a push service.

Use each as a context manager. Give `environment` to the site's settings, or to a real process.
"""

import hashlib
import hmac
import json
import os
import threading
from base64 import b64encode, urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit
from uuid import uuid4

import jwt
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

ACCOUNT, TOKEN = "AC" + "1" * 32, "secret-for-twilio"
TEMPLATE, CODE_TEMPLATE = "HX" + "2" * 32, "HX" + "3" * 32
GATEWAY_KEY, GATEWAY_SECRET = "secret-for-the-gateway", "secret-for-the-gateways-reports"


class Handler(BaseHTTPRequestHandler):
    def serve(self):
        provider = self.server.provider
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        call = SimpleNamespace(method=self.command, path=self.path, headers=self.headers, body=body)
        provider.calls.append(call)
        if not provider.awake.is_set():
            provider.awake.wait()
            return
        status, reply = provider.forced_reply or provider.answer(call)
        content = (reply if isinstance(reply, str) else json.dumps(reply)).encode()
        with suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Location", f"{provider.url}/elsewhere")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = serve  # noqa: N815

    def log_message(self, *arguments):
        pass


class Provider:
    """`calls` is all that it was asked and `messages` what it took. `forced_reply` is a status and a body.

    `hang()` holds every caller until `wake()`, and takes nothing from them.
    """

    def __init__(self):
        self.calls, self.messages, self.forced_reply, self.awake = [], [], None, threading.Event()
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.provider, self.url = self, f"http://127.0.0.1:{self.server.server_port}"

    def __enter__(self):
        self.wake()
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self.wake()
        self.server.shutdown()
        self.server.server_close()

    def hang(self):
        self.awake.clear()

    def wake(self):
        self.awake.set()

    def set_up(self, settings, **others):
        for name, value in (self.environment | others).items():
            setattr(settings, name, value)
        return self


class Twilio(Provider):
    """It is set up for SMS. `WHATSAPP` is what adds WhatsApp."""

    WHATSAPP = {"TWILIO_WHATSAPP_FROM": "+15005550007", "TWILIO_WHATSAPP_TEMPLATE": TEMPLATE}

    @property
    def environment(self):
        account = {"TWILIO_ACCOUNT_SID": ACCOUNT, "TWILIO_AUTH_TOKEN": TOKEN}
        return {**account, "TWILIO_API_URL": self.url, "TWILIO_SMS_FROM": "+15005550006"}

    def refuse(self, code, status=400):
        self.forced_reply = status, {"code": code, "message": f"Refused for {ACCOUNT}", "status": status}

    def answer(self, call):
        if call.headers["Authorization"] != f"Basic {b64encode(f'{ACCOUNT}:{TOKEN}'.encode()).decode()}":
            return 401, {"code": 20003}
        if (call.method, call.path) != ("POST", f"/2010-04-01/Accounts/{ACCOUNT}/Messages.json"):
            return 404, {"code": 20404}
        fields = dict(parse_qsl(call.body.decode()))
        variables = json.loads(fields.get("ContentVariables", "{}")).values()
        if not all(value and not any(gap in value for gap in ("\n", "\t", " " * 5)) for value in variables):
            return 400, {"code": 21656}
        self.messages.append(fields)
        return 201, {"sid": f"SM{uuid4().hex}", "status": "queued"}


def twilio_signature(url, fields, token=TOKEN):
    signed = url + "".join(f"{name}{fields[name]}" for name in sorted(fields))
    return b64encode(hmac.new(token.encode(), signed.encode(), hashlib.sha1).digest()).decode()


class Gateway(Provider):
    """It takes a query, a form or JSON, and like many answers 200 whatever happens."""

    @property
    def environment(self):
        return {
            "SMS_GATEWAY_URL": f"{self.url}/send?key={GATEWAY_KEY}&to={{number}}&text={{text}}&dlr={{report_url}}",
            "SMS_GATEWAY_SUCCESS": "^OK",
            "SMS_GATEWAY_REFUSAL": "bad number",
            "SMS_GATEWAY_SECRET": GATEWAY_SECRET,
        }

    def answer(self, call):
        is_json = call.headers["Content-Type"] == "application/json"
        fields = json.loads(call.body) if is_json else dict(parse_qsl(call.body.decode() or urlsplit(call.path).query))
        if GATEWAY_KEY not in (fields.get("key"), call.headers["X-Key"]):
            return 200, f"ERROR: wrong key in {call.path}"
        self.messages.append(fields)
        return 200, "OK 1"


def to_base64(raw):
    return urlsafe_b64encode(raw).decode().rstrip("=")


class Browser:
    """One subscription's keys. `fields` is what the page would send."""

    def __init__(self, endpoint):
        self.key, self.secret, self.shown = ec.generate_private_key(ec.SECP256R1()), os.urandom(16), []
        self.point = self.key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        self.fields = {"endpoint": endpoint, "p256dh": to_base64(self.point), "auth": to_base64(self.secret)}
        #: The site's key, as it was when this subscribed.
        self.site_key = None

    def decrypt(self, body):
        """As RFC 8291 has it."""
        salt, sender, sealed = body[:16], body[21:86], body[86:]
        shared = self.key.exchange(ec.ECDH(), ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), sender))
        material = HKDF(SHA256(), 32, self.secret, b"WebPush: info\0" + self.point + sender).derive(shared)
        key = HKDF(SHA256(), 16, salt, b"Content-Encoding: aes128gcm\0").derive(material)
        nonce = HKDF(SHA256(), 12, salt, b"Content-Encoding: nonce\0").derive(material)
        return json.loads(AESGCM(key).decrypt(nonce, sealed, None).rstrip(b"\0").removesuffix(b"\2"))


class PushService(Provider):
    def __init__(self):
        super().__init__()
        self.browsers = {}

    def new_browser(self):
        path = f"/push/{uuid4().hex}"
        self.browsers[path] = Browser(self.url + path)
        return self.browsers[path]

    def subscribe(self, client):
        """Turn pushes on, as the card does, in a signed-in test client."""
        browser = self.new_browser()
        browser.site_key = client.get("/account/push/").json()["key"]
        assert client.post("/account/push/on/", browser.fields).status_code == 204
        return browser

    def forget(self, browser):
        del self.browsers[urlsplit(browser.fields["endpoint"]).path]

    def answer(self, call):
        if (browser := self.browsers.get(call.path)) is None:
            return 410, ""
        proof = dict(
            part.strip().split("=", 1) for part in call.headers["Authorization"].removeprefix("vapid").split(",")
        )
        if proof["k"] != browser.site_key:
            return 403, ""
        key = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), urlsafe_b64decode(proof["k"] + "="))
        jwt.decode(proof["t"], key, ["ES256"], audience=self.url, options={"require": ["exp", "sub"]})
        if len(call.body) > 4096 or not int(call.headers["TTL"]) or call.headers["Content-Encoding"] != "aes128gcm":
            return 400, ""
        browser.shown.append(browser.decrypt(call.body))
        self.messages.append(browser.shown[-1])
        return 201, ""

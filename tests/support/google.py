"""A stand-in for Google's consent screen and token endpoint, on loopback."""

import base64
import hashlib
import json
import secrets
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt

CLIENT_ID, CLIENT_SECRET = "lectern-client", "lectern-secret"


class StandInGoogle(ThreadingHTTPServer):
    """Whoever visits consents at once, as the person in `claims`. A code works once, and only with its verifier."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.claims, self.grants, self.is_down = {}, {}, False


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        asked, code = dict(parse_qsl(urlsplit(self.path).query)), secrets.token_hex()
        self.server.grants[code] = asked
        self.answer(302, Location=f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}")

    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if self.server.is_down:
            return
        asked = self.server.grants.pop(sent["code"], {})
        challenge = base64.urlsafe_b64encode(hashlib.sha256(sent.get("code_verifier", "").encode()).digest())
        if not (
            (asked.get("code_challenge"), asked.get("code_challenge_method"))
            == (challenge.decode().rstrip("="), "S256")
            and (sent["client_id"], sent["client_secret"]) == (CLIENT_ID, CLIENT_SECRET)
            and sent["redirect_uri"] == asked["redirect_uri"]
        ):
            self.answer(400, {"error": "invalid_grant"})
            return
        claims = {"iss": "https://accounts.google.com", "aud": CLIENT_ID, "exp": int(time.time()) + 60}
        self.answer(200, {"access_token": "unused", "id_token": jwt.encode(claims | self.server.claims, "k" * 32)})

    def answer(self, status, body=None, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass

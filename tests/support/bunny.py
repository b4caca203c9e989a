"""A stand-in for one Bunny Stream library, on loopback: its API, its TUS endpoint and what it signs.

Use it as a context manager. Give `environment` to the site's settings, or to a real process.
"""

import hashlib
import hmac
import json
import re
import threading
import time
from base64 import b64decode
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from uuid import uuid4

LIBRARY = "7001"
API_KEY, TOKEN_KEY, WEBHOOK_KEY = KEYS = "secret-for-the-api", "secret-for-tokens", "secret-for-webhooks"
OPEN_TO_BROWSERS = {f"Access-Control-{name}": "*" for name in ("Allow-Origin", "Allow-Headers", "Allow-Methods")}


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


def video_played_by(url):
    """The video that the player would show at this address, or None where it would refuse."""
    found = re.match(rf"https://player\.mediadelivery\.net/embed/{LIBRARY}/([\w-]+)\?", url)
    query = dict(parse_qsl(urlsplit(url).query))
    is_signed = found and query["token"] == sha256(TOKEN_KEY + found[1] + query["expires"])
    return found[1] if is_signed and int(query["expires"]) >= time.time() else None


def webhook(guid, status, library=LIBRARY):
    """The body and headers of a webhook."""
    return signed(json.dumps({"VideoLibraryId": int(library), "VideoGuid": str(guid), "Status": status}).encode())


def signed(body, key=WEBHOOK_KEY):
    return body, {
        "X-BunnyStream-Signature": hmac.new(key.encode(), body, hashlib.sha256).hexdigest(),
        "X-BunnyStream-Signature-Version": "v1",
        "X-BunnyStream-Signature-Algorithm": "hmac-sha256",
    }


class Upload:
    def __init__(self, guid, size, metadata):
        self.guid, self.size, self.received = guid, size, b""
        self.metadata = {name: b64decode(value).decode() for name, value in map(str.split, metadata.split(","))}
        #: Where each attempt to send began.
        self.offsets = []


class Handler(BaseHTTPRequestHandler):
    def answer(self, status, body=b"", **headers):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        headers |= {**OPEN_TO_BROWSERS, "Access-Control-Expose-Headers": "*", "Content-Length": len(body)}
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def serve(self):
        bunny = self.server.bunny
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        bunny.calls.append(f"{self.command} {self.path}")
        bunny.awake.wait()
        with suppress(ConnectionError):
            if self.command == "OPTIONS":
                self.answer(204)
            elif bunny.forced_reply:
                self.answer(*bunny.forced_reply)
            elif self.path.startswith("/tusupload"):
                self.tus(bunny, body)
            else:
                self.api(bunny, body)

    do_GET = do_HEAD = do_OPTIONS = do_PATCH = do_POST = serve  # noqa: N815

    def api(self, bunny, body):
        found = re.fullmatch(rf"/library/{LIBRARY}/videos(?:/([\w-]+))?", self.path)
        if self.headers["AccessKey"] != API_KEY:
            return self.answer(401)
        if found and found[1] in bunny.videos and self.command == "GET":
            return self.answer(200, bunny.videos[found[1]])
        if not found or found[1] or self.command != "POST":
            return self.answer(404)
        if not (title := json.loads(body).get("title")):
            return self.answer(400, {"success": False, "message": "No title", "statusCode": 400})
        return self.answer(200, bunny.videos[bunny.add(title=title)])

    def tus(self, bunny, body):
        guid, expires = self.headers["VideoId"], self.headers["AuthorizationExpire"]
        is_signed = self.headers["AuthorizationSignature"] == sha256(f"{LIBRARY}{API_KEY}{expires}{guid}")
        if not is_signed or self.headers["LibraryId"] != LIBRARY or int(expires) < time.time():
            return self.answer(401)
        if self.command == "POST":
            bunny.uploads.append(Upload(guid, int(self.headers["Upload-Length"]), self.headers["Upload-Metadata"]))
            return self.answer(201, Location=f"/tusupload/{len(bunny.uploads) - 1}")
        upload = bunny.uploads[int(self.path.rpartition("/")[2])]
        if self.command == "HEAD":
            return self.answer(200, Upload_Offset=len(upload.received), Upload_Length=upload.size)
        if int(self.headers["Upload-Offset"]) != len(upload.received):
            return self.answer(409)
        upload.offsets.append(len(upload.received))
        upload.received = (upload.received + body)[: bunny.cut_uploads_at]
        if len(upload.received) < upload.size and bunny.cut_uploads_at:
            return None
        if len(upload.received) == upload.size:
            bunny.videos[guid]["status"] = 1
        return self.answer(204, Upload_Offset=len(upload.received))

    def log_message(self, *arguments):
        pass


class Bunny:
    """`stop()` takes it down and `start()` brings it back; `hang()` holds every reply until `wake()`."""

    def __init__(self):
        self.videos, self.uploads, self.calls = {}, [], []
        #: A status, and perhaps a body, to answer everything with.
        self.forced_reply = None
        #: Keep this many bytes of an upload, then drop the connection.
        self.cut_uploads_at = None
        self.awake = threading.Event()
        self.hang, self.wake = self.awake.clear, self.awake.set
        self.port = 0

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()

    def start(self):
        self.wake()
        self.server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        self.server.bunny, self.port = self, self.server.server_port
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        self.wake()
        self.server.shutdown()
        self.server.server_close()

    @property
    def environment(self):
        return {
            "BUNNY_API_URL": f"http://127.0.0.1:{self.port}",
            "BUNNY_LIBRARY_ID": LIBRARY,
            "BUNNY_API_KEY": API_KEY,
            "BUNNY_TOKEN_KEY": TOKEN_KEY,
            "BUNNY_WEBHOOK_KEY": WEBHOOK_KEY,
        }

    def add(self, **facts):
        guid = str(uuid4())
        self.videos[guid] = {"guid": guid, "status": 0, "length": 0, "encodeProgress": 0, **facts}
        return guid

    def finish(self, guid, length=754):
        self.videos[str(guid)].update(status=4, length=length, encodeProgress=100)

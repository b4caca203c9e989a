"""A stand-in for an S3-compatible store: one bucket, in memory, on loopback."""

import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    @property
    def key(self):
        return unquote(urlsplit(self.path).path).removeprefix("/uploads").removeprefix("/")

    @property
    def query(self):
        return {name: value for name, (value,) in parse_qs(urlsplit(self.path).query, True).items()}

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def parse_request(self):
        if not super().parse_request():
            return False
        self.server.calls.append(self.command)
        self.fault = next(self.server.faults, None)
        if self.fault == "hang":
            self.server.closing.wait()
            self.close_connection = True
            return False
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if isinstance(self.fault, int):
            self.answer(self.fault)
        self.close_connection = self.close_connection or self.fault is not None
        return self.fault in (None, "cut")

    def answer(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in {"Content_Length": len(body), "ETag": '"stand-in"', **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        if self.fault:
            self.send_header("Connection", "close")
        self.end_headers()
        if self.command != "HEAD":
            self.server.bytes_sent += len(body)
            self.wfile.write(body[: len(body) // 2] if self.fault == "cut" else body)

    def listing(self):
        prefix = self.query.get("prefix", "")
        below = [key.removeprefix(prefix) for key in self.server.objects if key.startswith(prefix)]
        folders = {name.partition("/")[0] for name in below if "/" in name}
        entries = [f"<CommonPrefixes><Prefix>{prefix}{name}/</Prefix></CommonPrefixes>" for name in folders]
        entries += [f"<Contents><Key>{prefix}{name}</Key></Contents>" for name in below if "/" not in name]
        return f"<ListBucketResult>{''.join(entries)}</ListBucketResult>".encode()

    def do_PUT(self):
        if "partNumber" in self.query:
            self.server.parts[self.key][int(self.query["partNumber"])] = self.body
        else:
            self.server.objects[self.key] = self.body
        self.answer(200)

    def do_POST(self):
        """Begins or completes an upload in parts."""
        if "uploads" in self.query:
            self.server.parts[self.key] = {}
        else:
            parts = self.server.parts.pop(self.key)
            self.server.objects[self.key] = b"".join(parts[number] for number in sorted(parts))
        self.answer(200, b"<Result><UploadId>1</UploadId></Result>")

    def do_GET(self):
        body = self.server.objects.get(self.key) if self.key else self.listing()
        if body is None:
            self.answer(404)
        elif wanted := re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", "")):
            first, last = int(wanted[1]), min(int(wanted[2] or len(body)), len(body) - 1)
            part = memoryview(body)[first : last + 1]
            self.answer(206 if part else 416, part, Content_Range=f"bytes {first}-{last}/{len(body)}")
        else:
            self.answer(200, body)

    def do_HEAD(self):
        self.do_GET()

    def do_DELETE(self):
        self.server.objects.pop(self.key, None)
        self.answer(204)

    def log_message(self, *arguments):
        pass


class Bucket(ThreadingHTTPServer):
    """Each call takes the next of `faults`: None, a status, "hang", "drop" (no answer) or "cut" (half of one)."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.objects, self.parts, self.calls, self.bytes_sent = {}, {}, [], 0
        self.faults, self.closing = iter(()), threading.Event()
        self.environment = {
            "S3_BUCKET": "uploads",
            "S3_ENDPOINT_URL": f"http://127.0.0.1:{self.server_port}",
            "AWS_ACCESS_KEY_ID": "stand-in",
            "AWS_SECRET_ACCESS_KEY": "stand-in",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
        }

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *error):
        self.stop()

    def stop(self):
        self.closing.set()
        self.shutdown()
        self.server_close()


@contextmanager
def s3_bucket():
    """Gives the bucket's objects by key, and the settings that lead to it."""
    with Bucket() as bucket:
        yield bucket.objects, bucket.environment

"""A stand-in for an S3-compatible store: one bucket, in memory, on loopback."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    @property
    def key(self):
        return unquote(urlsplit(self.path).path).removeprefix("/uploads").removeprefix("/")

    def answer(self, status, body=b""):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def listing(self):
        prefix = parse_qs(urlsplit(self.path).query).get("prefix", [""])[0]
        below = [key.removeprefix(prefix) for key in self.server.objects if key.startswith(prefix)]
        folders = {name.partition("/")[0] for name in below if "/" in name}
        entries = [f"<CommonPrefixes><Prefix>{prefix}{name}/</Prefix></CommonPrefixes>" for name in folders]
        entries += [f"<Contents><Key>{prefix}{name}</Key></Contents>" for name in below if "/" not in name]
        return f"<ListBucketResult>{''.join(entries)}</ListBucketResult>".encode()

    def do_PUT(self):
        self.server.objects[self.key] = self.rfile.read(int(self.headers["Content-Length"]))
        self.answer(200)

    def do_GET(self):
        body = self.server.objects.get(self.key) if self.key else self.listing()
        self.answer(404 if body is None else 200, body or b"")

    def do_HEAD(self):
        self.do_GET()

    def do_DELETE(self):
        self.server.objects.pop(self.key, None)
        self.answer(204)

    def log_message(self, *arguments):
        pass


@contextmanager
def s3_bucket():
    """Gives the bucket's objects by key, and the settings that lead to it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.objects, server.daemon_threads = {}, True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        settings = {
            "S3_BUCKET": "uploads",
            "S3_ENDPOINT_URL": f"http://127.0.0.1:{server.server_port}",
            "AWS_ACCESS_KEY_ID": "stand-in",
            "AWS_SECRET_ACCESS_KEY": "stand-in",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        try:
            yield server.objects, settings
        finally:
            server.shutdown()

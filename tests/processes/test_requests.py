"""Bodies that are cut short, stalled or too large, and a full disk, against `lms web` with no proxy in front."""

import http.client
import io
import json
import resource
import shutil
import socket
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlencode
from uuid import uuid4

import pytest
from PIL import Image

from lms.server.bodies import MAX_BYTES, MAX_DISCARDED_BYTES, MB
from tests.support import PASSWORD
from tests.support.cluster import Visitor
from tests.support.site import ADMIN, Site
from tests.support.sockets import Sockets, head, read_to_the_end, reply_on

FORM = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data; boundary=edge"
FILE_PART = b'--edge\r\nContent-Disposition: form-data; name="avatar"; filename="a.png"\r\n\r\n'


@contextmanager
def open_files(count):
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (count, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site"), RATELIMIT_ENABLE="false") as site:
        site.run("setup")
        with open_files(1024):
            process, client = site.start_server("web")
        with closing(client), closing(Visitor(client.base_url).sign_in(ADMIN)) as admin:
            token = client.post("/api/v1/auth/login", json={"email": ADMIN, "password": PASSWORD, "device_id": "d"})
            cookies = "; ".join(f"{name}={value}" for name, value in admin.cookies.items())
            yield SimpleNamespace(
                process=process,
                data=site.folder / "data",
                port=client.base_url.port,
                admin=admin,
                session={"Cookie": cookies, "X-CSRFToken": admin.cookies["csrftoken"]},
                bearer={"Authorization": f"Bearer {token.json()['data']['token']}"},
            )


@pytest.fixture
def clients(web):
    with Sockets(web.port) as clients:
        yield clients


def picture():
    encoded = io.BytesIO()
    Image.effect_noise((200, 200), 50).save(encoded, "PNG")
    return encoded.getvalue()


def uploads(web):
    return {path for path in web.data.glob("uploads/**/*") if path.is_file()}


def name_of_admin(web):
    return web.admin.get("/auth/me").json()["user"]["name"]


def hang_up(link):
    link.shutdown(socket.SHUT_WR)
    return read_to_the_end(link)


@pytest.mark.parametrize("framing", ["length", "chunks"])
def test_a_form_cut_short_changes_nothing(web, clients, framing):
    form = urlencode({"time_zone": "UTC", "name": f"Amina {framing}"}).encode()

    def start(sent):
        if framing == "length":
            return clients.post("/account/", sent, web.session | {"Content-Type": FORM}, length=len(form))
        headers = web.session | {"Content-Type": FORM, "Transfer-Encoding": "chunked"}
        return clients.open(head("POST", "/account/", headers) + b"%x\r\n%b\r\n" % (len(sent), sent))

    before = name_of_admin(web)
    assert hang_up(start(form[:-3])).startswith(b"HTTP/1.1 400")
    assert name_of_admin(web) == before
    whole = start(form)
    if framing == "chunks":
        whole.sendall(b"0\r\n\r\n")
    assert reply_on(whole).status == 302
    assert name_of_admin(web) == f"Amina {framing}"


def test_an_upload_cut_short_leaves_no_file(web, clients):
    body, before = FILE_PART + picture() + b"\r\n--edge--\r\n", uploads(web)
    headers = web.bearer | {"Content-Type": MULTIPART}
    assert b"Only part" in hang_up(clients.post("/api/v1/profile/avatar", body[:-2], headers, length=len(body)))
    assert uploads(web) == before
    assert reply_on(clients.post("/api/v1/profile/avatar", body, headers)).status == 200


def test_stalled_and_idle_clients_leave_the_site_answering(web, clients):
    """None of them times out before this test's own sockets do."""
    with open_files(4096):
        for _ in range(100):
            clients.post("/auth/login", b'{"email": ', {"Content-Type": "application/json"}, length=100)
            upload = web.session | {"Content-Type": MULTIPART}
            clients.post("/account/photo/", FILE_PART + bytes(100_000), upload, length=MB)
            clients.open(b"GET /health HTTP/1.1\r\nHo")
        for _ in range(1100):
            clients.open()
        idle = [clients.get("/health") for _ in range(520)]
        assert {reply_on(link).status for link in idle} == {200}
        assert reply_on(clients.get("/dashboard/", web.session)).status == 200
        assert web.admin.submit("/account/photo/", files={"avatar": ("me.png", picture())}).status_code == 302


def with_python(port, path, headers, file):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60, blocksize=MB)) as link, file.open("rb") as f:
        link.request("POST", path, f, headers | {"Content-Length": str(file.stat().st_size)})
        reply = link.getresponse()
        return f"{reply.read().decode()}{reply.status}"


def with_curl(port, path, headers, file):
    options = [f"-H{name}: {value}" for name, value in (headers | {"Expect": ""}).items()]
    url = f"http://127.0.0.1:{port}{path}"
    return run("curl", "-sS", "--noproxy", "*", "-XPOST", "-T", file, "-w%{http_code}", *options, url)


def with_node(port, path, headers, file):
    script = """const [url, headers, file] = process.argv.slice(1);
    fetch(url, { method: "POST", headers: JSON.parse(headers), body: require("fs").readFileSync(file) })
        .then(async (reply) => process.stdout.write((await reply.text()) + reply.status));"""
    return run("node", "-e", script, f"http://127.0.0.1:{port}{path}", json.dumps(headers), file)


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    return subprocess.check_output([program, *arguments], text=True, timeout=60)


def file_of(size, folder):
    with (path := folder / "body").open("wb") as file:
        file.truncate(size)
    return path


@pytest.mark.parametrize("send", [with_python, with_curl, with_node])
def test_a_refusal_reaches_a_client_that_is_still_sending(web, tmp_path, send):
    file, headers = file_of(30 * MB, tmp_path), {"Content-Type": MULTIPART}
    too_large = send(web.port, f"/api/v1/assignments/{uuid4()}/submissions", headers | web.bearer, file)
    assert too_large.endswith("413")
    assert "limit of 20 MB" in json.loads(too_large[:-3])["message"]
    for path, status in {"/api/v1/profile/avatar": "401", "/sign-in": "403", "/api/v1/nowhere": "404"}.items():
        assert send(web.port, path, headers, file).endswith(status)


def test_a_body_past_every_limit_gets_a_page_that_says_so(web, tmp_path):
    page = with_python(web.port, "/account/photo/", web.session, file_of(MAX_BYTES + 1, tmp_path))
    assert page.endswith("413")
    assert "larger than the limit of 512 MB" in page
    assert "<h1>" in page


@pytest.mark.parametrize(
    ("length", "headers"), [(MAX_DISCARDED_BYTES + 1, {}), (MAX_BYTES + 1, {"Expect": "100-continue"})]
)
def test_a_body_that_need_not_be_read_is_refused_at_once(clients, length, headers):
    answer = read_to_the_end(clients.post("/auth/login", b"", headers, length=length))
    assert answer.startswith(b"HTTP/1.1 413")
    assert answer.endswith(b'{"error": "The request body is larger than the limit of 512 MB."}')


@contextmanager
def no_file_can_grow(process):
    """The kernel then refuses every write to a file, as on a full disk, and setting it needs no special rights."""
    children = Path(f"/proc/{process.pid}/task").glob("*/children")
    workers = [int(pid) for file in children for pid in file.read_text().split()]
    for pid in workers:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
    try:
        yield
    finally:
        for pid in workers:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_with_the_disk_full_people_read_on_and_uploads_are_refused_whole(web):
    admin, before = web.admin, uploads(web)
    with closing(sqlite3.connect(web.data / "lectern.sqlite3")) as database:
        with database:
            database.execute("UPDATE accounts_signin SET last_seen_at = '2020-01-01 00:00:00'")
        with no_file_can_grow(web.process):
            for path in ("/health", "/dashboard/", "/catalog/", "/auth/me", "/staff/courses/course/"):
                assert admin.get(path).status_code == 200, path
            refused = [admin.get("/health/ready")]
            for content in (picture(), bytes(MB)):
                files = {"avatar": ("me.png", content)}
                refused.append(admin.submit("/account/photo/", files=files))
                refused.append(admin.post("/api/v1/profile/avatar", files=files, headers=web.bearer))
    assert all("disk is full" in reply.text for reply in refused)
    # A small photo gets as far as its form, which comes back with the reason.
    assert [reply.status_code for reply in refused] == [503, 200, 503, 503, 503]
    assert uploads(web) == before
    assert admin.get("/health/ready").status_code == 200
    assert admin.submit("/account/photo/", files={"avatar": ("me.png", picture())}).status_code == 302

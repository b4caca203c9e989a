"""The web server's handling of slow clients, under a project that can report on it."""

import hashlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import IncompleteRead

import pytest

from tests.support.servers import free_port, listens, wait_until
from tests.support.site import PROJECT
from tests.support.sockets import Sockets, head, read_to_the_end, reply_on

MB = 1024 * 1024


@contextmanager
def serving(timeout):
    port = free_port()
    options = ["--host=127.0.0.1", f"--port={port}", "--workers=1", "--threads=4", f"--timeout={timeout}"]
    command = [sys.executable, "-m", "lms.server", "tests.support.tiny_site:application", *options]
    with subprocess.Popen(command, cwd=PROJECT, start_new_session=True) as process:
        try:
            wait_until(lambda: listens(port), "the server")
            yield process, port
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture(scope="module")
def port():
    with serving(timeout=60) as (_process, port):
        yield port


@pytest.fixture
def clients(port):
    with Sockets(port) as clients:
        yield clients
    wait_until(lambda: is_idle(port), "every file and stream to be closed", seconds=20)


def report(port):
    with Sockets(port) as clients:
        return json.load(reply_on(clients.get("/")))


def is_idle(port):
    facts = report(port)
    return facts["open"] == facts["spooled"] == 0


def test_a_rush_is_timed_as_it_arrives_and_worked_on_by_four_threads(clients):
    holders = [reply_on(clients.get("/hold/250")) for _ in range(4)]
    began = time.time()
    rush = [clients.post("/", b"answers", {"Lectern.arrived-at": "1"}) for _ in range(250)]
    (released,) = {float(holder.read().lstrip(b"\0")) for holder in holders}
    replies = [json.load(reply_on(link)) for link in rush]
    assert all(began <= reply["arrived"] <= released for reply in replies)
    assert replies[-1]["threads"] <= 4


def test_a_body_has_arrived_only_when_its_last_byte_has(clients):
    link = clients.post("/", b"answer", length=7)
    report(clients.port)
    before_the_last = time.time()
    link.sendall(b"s")
    assert json.load(reply_on(link))["arrived"] >= before_the_last


@pytest.mark.parametrize("size", [1, 64 * 1024, 64 * 1024 + 1, 5 * MB])
def test_a_body_is_passed_on_as_it_was_sent(clients, size):
    body = os.urandom(size)
    chunked = head("POST", "/", {"Transfer-Encoding": "chunked"}) + b"%x\r\n%b\r\n0\r\n\r\n" % (size, body)
    for link in (clients.post("/", body), clients.open(chunked)):
        assert json.load(reply_on(link))["digest"] == hashlib.sha256(body).hexdigest()


def test_a_header_with_underscores_cannot_pass_for_a_proxys(clients):
    link = clients.get("/", {"X-Forwarded-For": "192.0.2.1", "X_Forwarded_For": "192.0.2.2"})
    assert json.load(reply_on(link))["headers"]["X-Forwarded-For"] == "192.0.2.1"


def test_waiting_bodies_take_no_more_disk_than_the_limit(clients):
    clients.post("/", bytes(195 * MB), length=196 * MB)
    wait_until(lambda: report(clients.port)["spooled"] == 195 * MB, "the first upload")
    assert reply_on(clients.post("/", bytes(10 * MB))).status == 503
    assert reply_on(clients.post("/", b"a small form")).status == 200


def test_clients_that_do_not_read_hold_no_thread(clients):
    streams = [reply_on(clients.get("/stream/60")) for _ in range(6)]
    for _ in range(20):
        assert reply_on(clients.get("/file")).status == 200
    wait_until(lambda: report(clients.port)["open"] == 20, "the streams to be run to their ends")
    assert report(clients.port)["spooled"] > 0
    assert streams[0].read() == b"".join(number.to_bytes(4) * (MB // 16) for number in range(60))


@pytest.mark.parametrize("path", ["/stream/8?fail", "/stream/100000"])
def test_a_stream_that_fails_or_outgrows_the_disk_limit_is_seen_to_be_unfinished(clients, path):
    link = clients.get(path)
    link.recv(1, socket.MSG_PEEK)
    wait_until(lambda: is_idle(clients.port), "the stream to stop")
    with pytest.raises((IncompleteRead, ConnectionError)):
        reply_on(link).read()


def test_a_stalled_client_is_dropped_and_a_slow_one_is_not():
    with serving(timeout=0.3) as (_process, port), Sockets(port) as clients:
        reply_on(clients.get("/file"))
        silent, half_a_head, idle = clients.open(), clients.open(b"GET / HT"), clients.get("/")
        assert read_to_the_end(clients.post("/", bytes(MB), length=2 * MB)).startswith(b"HTTP/1.1 408")
        assert read_to_the_end(silent) == read_to_the_end(half_a_head) == b""
        assert read_to_the_end(idle).startswith(b"HTTP/1.1 200")
        wait_until(lambda: is_idle(port), "the download to be given up", seconds=20)


def test_an_upload_may_take_longer_than_the_timeout_but_may_not_drip():
    with serving(timeout=2) as (_process, port), Sockets(port) as clients:
        report(port)
        slow, dripping = clients.post("/", b"", length=30 * 8192), clients.post("/", b"", length=30)
        for turn in range(30):
            slow.sendall(bytes(8192))
            if turn < 10:
                dripping.sendall(b"x")
            time.sleep(0.1)
        assert (reply_on(slow).status, reply_on(dripping).status) == (200, 408)


def test_a_request_under_way_is_finished_when_the_server_is_stopped():
    with serving(timeout=60) as (process, port), Sockets(port) as clients:
        link = clients.post("/", b"", {"Expect": "100-continue"}, length=4)
        assert link.recv(100).startswith(b"HTTP/1.1 100")
        process.terminate()
        wait_until(lambda: not listens(port), "the port to be closed")
        link.sendall(b"work")
        assert reply_on(link).status == 200
        assert process.wait(30) == 0

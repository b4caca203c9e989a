import os
import re
import signal
import socket
from email import message_from_bytes, policy

from tests.support.factories import PASSWORD
from tests.support.servers import free_port, listens, wait_until
from tests.support.site import Site


def group_is_gone(process):
    try:
        os.killpg(process.pid, 0)
    except ProcessLookupError:
        return True
    return False


def test_with_nothing_configured_the_site_works_mails_and_stops(tmp_path):
    with Site(tmp_path, ADMIN_EMAIL="", ADMIN_PASSWORD="") as site:
        process, client = site.start_server("serve")
        wait_until(lambda: f"running at {client.base_url}" in site.log.read_text(), "the address to be printed")
        password = re.search(r"Password +(\S+)", site.log.read_text())[1]
        assert client.post("/auth/login", json={"email": "admin@example.org", "password": password}).status_code == 200

        client.post("/auth/register", json={"name": "Amina", "email": "amina@example.org", "password": PASSWORD})
        (path,) = wait_until(lambda: [path for path in tmp_path.glob("data/mail/*") if path.stat().st_size], "the mail")
        text = message_from_bytes(path.read_bytes(), policy=policy.default).get_body(("plain",)).get_content()
        assert f"{client.base_url}/auth/verify-email?token=" in text

        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
        assert not listens(client.base_url.port)
        wait_until(lambda: group_is_gone(process), "the worker and beat to end")
        assert "Password" not in site.run("setup").stdout


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refusal = Site(tmp_path).run("serve", "--port", taken.getsockname()[1], check=False)
    assert "Choose another with --port" in refusal.stderr


def test_an_https_address_passes_the_deployment_checks(tmp_path):
    site = Site(tmp_path, SITE_URL="https://learn.example.org")
    assert "no issues" in site.run("check", "--deploy", "--fail-level=WARNING").stdout


def test_of_two_sites_on_one_new_folder_one_runs_and_the_other_says_why_not(tmp_path):
    with Site(tmp_path) as site:
        ports = {site.start("serve", "--port", port): port for port in (free_port(), free_port())}
        setup = site.start("setup")
        (refused,) = wait_until(lambda: [process for process in ports if process.poll()], "one to be refused")
        del ports[refused]
        site.client_of(*ports.popitem()).close()
        assert setup.wait(60) == 0
        log = site.log.read_text()
    assert "Another `lms serve` is using" in log
    assert log.count("Your admin account") == 1
    assert "Traceback" not in log

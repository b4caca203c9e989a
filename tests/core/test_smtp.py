"""Mail, sent to a real server on loopback."""

import pytest

from core import jobs
from core.mail import Mail, queue_mail
from core.models import Job
from lms.settings.services import mail_settings
from tests.support.mailbox import run_jobs
from tests.support.smtp import Smtp, certify, password_is


@pytest.fixture
def use(db, settings):
    """Set EMAIL_URL. The port that it names decides the kind of TLS, and the stand-in's is then called."""

    def configure(smtp, url="smtp://127.0.0.1:25"):
        del settings.EMAIL_FILE_PATH
        for name, value in (mail_settings(url) | {"EMAIL_PORT": smtp.port}).items():
            setattr(settings, name, value)

    return configure


@pytest.fixture
def smtp(use):
    with Smtp() as server:
        use(server)
        yield server


@pytest.fixture
def tls(tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "server.pem"))
    return certify(tmp_path / "server.pem")


def send():
    queue_mail(Mail("amina@example.org", "Hello", ["Hello"]))
    run_jobs()
    return Job.objects.get()


def try_again():
    jobs.retry(Job.objects.all())
    run_jobs()
    return Job.objects.get()


@pytest.mark.parametrize(
    ("command", "reply", "shown"),
    [
        ("RCPT", "550-5.1.1 No such\r\n550 5.1.1 mailbox", "550 5.1.1 No such 5.1.1 mailbox"),
        ("RCPT", b"553 bo\xeete\x00inconnue", "553 bo\ufffdte inconnue"),
        ("DATA", "554 5.7.1 Looks like spam", "554 5.7.1 Looks like spam"),
        ("MAIL", "552 5.3.4 Too big", "552 5.3.4 Too big"),
    ],
)
def test_a_permanent_refusal_fails_at_once_and_admin_has_its_words(smtp, pages, root, command, reply, shown):
    smtp.replies[command] = reply
    job = send()
    assert (job.status, job.attempts) == ("failed", 1)
    assert f"The mail server refused this mail: {shown}" in pages(root).get("/staff/core/job/").text


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("RCPT", "450 4.2.0 Greylisted"),
        ("DATA", "451 4.3.0 Try later"),
        ("MAIL", "421 4.3.2 Shutting down"),
        ("RCPT", "530 5.7.0 Sign in first"),
        ("MAIL", "553 5.7.1 That sender is not yours"),
        ("DATA", None),
    ],
)
def test_what_may_pass_or_be_put_right_is_tried_again(smtp, command, reply):
    smtp.replies[command] = reply
    job = send()
    assert (job.status, (reply or "550 closed")[4:] in job.error) == ("waiting", True)
    smtp.replies.clear()
    assert (try_again().status, len(smtp.messages)) == ("done", 1)


def test_mail_waits_for_the_right_password(use, tls):
    with Smtp(tls_context=tls, authenticator=password_is("p@ss"), auth_required=True) as smtp:
        use(smtp, "smtp+tls://lectern:wrong@127.0.0.1:587")
        job = send()
        assert (job.status, "535" in job.error, "wrong" in job.error) == ("waiting", True, False)
        use(smtp, "smtp+tls://lectern:p%40ss@127.0.0.1:587")
        assert (try_again().status, len(smtp.messages)) == ("done", 1)


@pytest.mark.parametrize(
    ("url", "starts_with_tls"),
    [
        ("smtps://127.0.0.1:465", True),
        ("smtp+ssl://127.0.0.1:2465", True),
        ("smtps://127.0.0.1:587", False),
        ("smtps://127.0.0.1", False),
        ("smtp+tls://127.0.0.1:587", False),
    ],
)
def test_the_address_chooses_the_kind_of_tls_and_the_certificate_is_checked(
    use, tls, monkeypatch, url, starts_with_tls
):
    options = {"ssl_context": tls} if starts_with_tls else {"tls_context": tls, "require_starttls": True}
    with Smtp(**options) as smtp:
        use(smtp, url)
        with monkeypatch.context() as stranger:
            stranger.delenv("SSL_CERT_FILE")
            assert "CERTIFICATE_VERIFY_FAILED" in send().error
        assert (try_again().status, len(smtp.messages)) == ("done", 1)


@pytest.mark.parametrize(
    ("site", "name"),
    [
        ("https://learn.example.org:8443", "learn.example.org"),
        ("https://école.example", "xn--cole-9oa.example"),
        ("http://127.0.0.1:8000", "[127.0.0.1]"),
        ("http://[::1]:8000", "[IPv6:::1]"),
    ],
)
def test_the_greeting_and_the_message_id_name_the_site(smtp, settings, site, name):
    settings.SITE_URL = site
    send()
    assert smtp.calls == [name]
    assert smtp.messages[0]["Message-ID"].endswith(f"@{name}>")


def test_a_site_with_a_mail_server_is_not_told_that_it_sends_none(smtp, pages, root):
    assert "sends no mail" not in pages(root).get("/staff/").text

from email import message_from_bytes, policy

from core.mail import Mail, queue_mail, site_link
from core.models import Job

HOSTILE = "<script>alert(1)</script> & co"


def test_text_stays_text_in_both_parts_and_the_subject(mailbox):
    link = site_link("/account/reset", token="a", email="b+c@example.org")
    queue_mail(Mail("a@example.org", "Hi\r\nBcc: x@example.org", [HOSTILE], [(HOSTILE, HOSTILE)], button=("Go", link)))
    (message,) = mailbox.all()
    assert message.subject == "Hi Bcc: x@example.org"
    assert message.recipients() == ["a@example.org"]
    assert f"{HOSTILE}: {HOSTILE}" in message.body
    assert "http://testserver/account/reset?token=a&email=b%2Bc%40example.org" in message.body
    html = message.alternatives[0].content
    assert "<script>" not in html
    assert html.count("&lt;script&gt;") == 3


def test_a_secret_is_erased_once_it_is_sent(mailbox):
    queue_mail(Mail("a@example.org", "Your code", ["Here it is."], code="731942"))
    assert "731942" in str(Job.objects.values().get())
    assert mailbox.code("a@example.org") == "731942"
    assert "731942" not in str(Job.objects.values("label", "payload", "result", "error").get())


def test_with_no_mail_server_each_message_is_a_file(mailbox, settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "core.mail_files.EmlFileBackend", tmp_path
    queue_mail(Mail("amina@example.org", "Grüße", ["مرحبا"]))
    mailbox.all()
    (path,) = tmp_path.glob("*-amina-at-exampleorg-*.eml")
    message = message_from_bytes(path.read_bytes(), policy=policy.default)
    assert message["Subject"] == "Grüße"
    assert "مرحبا" in message.get_body(("plain",)).get_content()

import errno
import json
import logging
from pathlib import Path

import pytest

from core.models import Job
from institutions.models import MemberRole
from notifications.channels.base import Text
from notifications.sending import Direct, send_directly
from tests.notifications.channels.support import NUMBER, last_delivery, retry, tell
from tests.support.factories import make_institution, make_member
from tests.support.notifications import outcomes
from tests.support.providers import ACCOUNT, CODE_TEMPLATE, GATEWAY_KEY, TEMPLATE
from tests.support.smtp import Smtp

SMS = "Hill School: No school. The road is flooded http://testserver/inbox/"
AWKWARD = 'a&to=1 "b" \\ {number} 100% + #نور'


def test_twilio_takes_an_sms(twilio, parent, school):
    tell(parent, school)
    callback = f"http://testserver/webhooks/twilio/report/{last_delivery().pk}"
    assert twilio.messages == [{"To": NUMBER, "From": "+15005550006", "Body": SMS, "StatusCallback": callback}]
    assert outcomes(parent) == [("sms", "sent")]


def test_a_messaging_service_and_a_site_that_twilio_cannot_call(twilio, parent, school, settings):
    settings.TWILIO_SMS_FROM, settings.SITE_URL = "MG" + "4" * 32, "http://127.0.0.1:8000"
    tell(parent, school)
    assert set(twilio.messages[0]) == {"To", "MessagingServiceSid", "Body"}


def test_curled_punctuation_does_not_make_an_sms_dearer(twilio, parent, school):
    tell(parent, school, "It’s “closed” – " + "long " * 100)
    assert twilio.messages[0]["Body"].isascii()


def test_whatsapp_gets_a_template_with_one_line_to_each_variable(whatsapp, parent, school):
    tell(parent, school, "The road\n\tis      flooded")
    (message,) = whatsapp.messages
    assert (message["To"], message["From"]) == (f"whatsapp:{NUMBER}", "whatsapp:+15005550007")
    assert (message["ContentSid"], message.get("Body")) == (TEMPLATE, None)
    variables = {"1": "Hill School", "2": "No school. The road is flooded", "3": "http://testserver/inbox/"}
    assert json.loads(message["ContentVariables"]) == variables
    assert outcomes(parent) == [("whatsapp", "sent")]


@pytest.mark.parametrize("template", [CODE_TEMPLATE, ""])
def test_a_code_goes_by_whatsapp_only_in_its_own_template(whatsapp, parent, school, settings, template):
    settings.TWILIO_SMS_FROM, settings.TWILIO_WHATSAPP_CODE_TEMPLATE = "", template
    code = Direct(parent, "A code", text=Text("Hill School", "Your code is 123456", code="123456"))
    send_directly([code], institution_id=school.pk, sender=None)
    assert outcomes(parent) == [("whatsapp", "sent") if template else ("sms", "filed")]
    sent = [(each["ContentSid"], json.loads(each["ContentVariables"])) for each in whatsapp.messages]
    assert sent == ([(template, {"1": "123456"})] if template else [])


def test_a_bad_number_is_not_tried_again(twilio, parent, school):
    twilio.refuse(21614)
    tell(parent, school)
    retry()
    delivery = last_delivery()
    assert (delivery.status, delivery.is_refused, delivery.charged_at, len(twilio.calls)) == ("failed", True, None, 1)
    assert delivery.reason == "This number cannot receive texts. It may be a landline. (Twilio error 21614)"


def test_when_whatsapp_refuses_sms_is_tried(whatsapp, parent, school):
    whatsapp.refuse(21211)
    tell(parent, school)
    assert outcomes(parent) == [("sms", "failed"), ("whatsapp", "failed")]
    assert [b"whatsapp" in call.body for call in whatsapp.calls] == [True, False]


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        ((401, {"code": 20003, "message": ACCOUNT}), "refused the site’s account"),
        ((429, {"code": 20429}), "busy or down (429)"),
        ((503, "<html>"), "busy or down (503)"),
        ((400, {"code": 21408}), "not allowed to text this country"),
        ((400, {"code": 99999, "message": ACCOUNT}), "Twilio error 99999"),
        ((400, []), "did not take it (400)"),
        ((307, ""), "did not take it (307)"),
    ],
)
def test_what_may_pass_at_twilio_delays_and_loses_nothing(twilio, parent, school, reply, reason):
    twilio.forced_reply = reply
    tell(parent, school)
    assert (last_delivery().status, len(twilio.calls)) == ("queued", 1)
    assert reason in last_delivery().reason
    assert ACCOUNT not in last_delivery().reason
    twilio.forced_reply = None
    retry()
    assert (outcomes(parent), len(twilio.messages)) == ([("sms", "sent")], 1)


@pytest.mark.parametrize("name", ["twilio", "whatsapp", "gateway"])
def test_a_backlog_waits_once_on_a_provider_that_hangs(request, name, parent, school, settings):
    provider, settings.MESSAGING_TIMEOUT = request.getfixturevalue(name), 0.2
    provider.hang()
    for _ in range(4):
        tell(parent, school)
    errors = list(Job.objects.filter(status="waiting").values_list("error", flat=True))
    assert (len(errors), sum("timed out a moment ago" in each for each in errors)) == (4, 3)
    provider.wake()
    settings.MESSAGING_TIMEOUT = 30
    retry()
    assert [status for _channel, status in outcomes(parent)] == ["sent"] * 4


@pytest.mark.parametrize(
    ("body", "number"),
    [
        ("", NUMBER),
        ("to={digits}&text={text}", "254712345678"),
        ('{"to": "{national}", "text": "{text}"}', "0712345678"),
    ],
)
def test_a_gateway_gets_the_number_and_text_whatever_they_hold(gateway, parent, school, settings, body, number):
    if body:
        headers = json.dumps({"X-Key": GATEWAY_KEY})
        gateway.set_up(settings, SMS_GATEWAY_URL=gateway.url, SMS_GATEWAY_BODY=body, SMS_GATEWAY_HEADERS=headers)
    tell(parent, school, AWKWARD)
    (message,) = gateway.messages
    assert (message["to"], message["text"]) == (number, SMS.replace("The road is flooded", AWKWARD))
    assert (gateway.calls[0].method, outcomes(parent)) == ("POST" if body else "GET", [("sms", "sent")])


@pytest.mark.parametrize(
    ("reply", "status"),
    [
        ((200, f"ERROR: bad number for {GATEWAY_KEY}"), "failed"),
        ((400, "bad number"), "failed"),
        ((200, f"ERROR: no credit for {GATEWAY_KEY}"), "queued"),
        ((403, "bad number"), "queued"),
        ((500, "OK bad number"), "queued"),
        ((302, "OK"), "queued"),
    ],
)
def test_a_gateway_s_refusal_is_final_only_for_a_bad_number(gateway, parent, school, caplog, reply, status):
    caplog.set_level(logging.DEBUG)
    gateway.forced_reply = reply
    tell(parent, school)
    assert (last_delivery().status, len(gateway.calls)) == (status, 1)
    assert "SMS gateway" in last_delivery().reason
    assert GATEWAY_KEY not in f"{last_delivery().reason} {list(Job.objects.values())} {caplog.text}"
    gateway.forced_reply = None
    retry()
    assert len(gateway.messages) == (status == "queued")


def test_with_no_provider_a_text_is_a_whole_file_or_none(parent, school, settings, monkeypatch):
    def fill_the_disk(path, *_arguments):
        path.write_bytes(b"Hill")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_text", fill_the_disk)
        tell(parent, school)
    assert list(settings.TEXT_FILE_PATH.iterdir()) == []
    assert "No space left" in last_delivery().reason
    retry()
    assert [path.read_text() for path in settings.TEXT_FILE_PATH.iterdir()] == [f"{SMS}\n"]
    assert outcomes(parent) == [("sms", "filed")]


def test_admin_s_home_says_when_texts_are_only_filed(pages, parent, school, root, request):
    def is_told(user):
        return "sends no SMS" in pages(user).get("/staff/").text

    ours, theirs = (make_member(each, MemberRole.ADMIN) for each in (school, make_institution()))
    assert [is_told(user) for user in (root, ours, theirs)] == [True, True, False]
    request.getfixturevalue("gateway")
    assert not is_told(root)


def test_a_mail_server_that_hangs_accepts_and_refuses(school, settings):
    student = make_member(school)
    with Smtp() as smtp:
        settings.EMAIL_BACKEND = "core.smtp.SmtpBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = "127.0.0.1", smtp.port, 0.2
        smtp.hang()
        tell(student, school)
        assert outcomes(student) == [("email", "queued")]
        smtp.wake()
        settings.EMAIL_TIMEOUT = 30
        retry()
        assert outcomes(student) == [("email", "sent")]
        smtp.replies["RCPT"] = "550 5.1.1 No such user"
        tell(student, school)
        assert (last_delivery().status, "No such user" in last_delivery().reason) == ("failed", True)
        del smtp.replies["RCPT"]
        retry()
        assert sum("The road is flooded" in text for text in smtp.texts_to(student.email)) == 1

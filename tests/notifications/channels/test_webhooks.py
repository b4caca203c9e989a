from urllib.parse import urlsplit
from uuid import uuid4
from zipfile import ZipFile

import pytest
from django.test import Client

from notifications.models import OptOut
from notifications.routes import has_stopped
from privacy import erasure
from privacy.archive import build_archive
from tests.notifications.channels.support import NUMBER, last_delivery, retry, tell
from tests.support.factories import make_member
from tests.support.notifications import make_guardian, outcomes
from tests.support.providers import GATEWAY_SECRET, TOKEN, twilio_signature

REPLY = "http://testserver/webhooks/twilio/reply"


def provider():
    return Client(enforce_csrf_checks=True)


def call_back(url, *, token=TOKEN, signed_url=None, **fields):
    signature = twilio_signature(signed_url or url, fields, token)
    return provider().post(urlsplit(url).path, fields, headers={"X-Twilio-Signature": signature}).status_code


@pytest.mark.parametrize(
    ("reports", "status"),
    [
        (["sent"], "sent"),
        (["delivered", "sent", "delivered"], "delivered"),
        (["read", "failed"], "delivered"),
        (["undelivered", "sent", "queued"], "failed"),
        (["undelivered", "delivered"], "delivered"),
        (["something new"], "sent"),
    ],
)
def test_reports_come_late_twice_and_in_any_order(twilio, parent, school, reports, status):
    tell(parent, school)
    assert {call_back(twilio.messages[0]["StatusCallback"], MessageStatus=each) for each in reports} == {204}
    assert (outcomes(parent), len(twilio.messages)) == ([("sms", status)], 1)


@pytest.mark.parametrize(("code", "is_refused"), [("30005", True), ("30003", False), ("²", False)])
def test_only_a_bad_number_counts_as_refused(twilio, parent, school, code, is_refused):
    tell(parent, school)
    call_back(twilio.messages[0]["StatusCallback"], MessageStatus="undelivered", ErrorCode=code)
    assert (last_delivery().status, last_delivery().is_refused) == ("failed", is_refused)


def test_a_failure_on_whatsapp_leads_to_one_sms(whatsapp, parent, school):
    tell(parent, school)
    for _ in range(2):
        call_back(whatsapp.messages[0]["StatusCallback"], MessageStatus="failed", ErrorCode="63024")
        assert outcomes(parent) == [("sms", "sent"), ("whatsapp", "failed")]
    assert [each["To"] for each in whatsapp.messages] == [f"whatsapp:{NUMBER}", NUMBER]


def test_a_text_whose_answer_was_lost_is_not_sent_again_once_it_is_reported(twilio, parent, school):
    twilio.forced_reply = 504, ""
    tell(parent, school)
    call_back(f"http://testserver/webhooks/twilio/report/{last_delivery().pk}", MessageStatus="sent")
    retry()
    assert (outcomes(parent), len(twilio.calls)) == ([("sms", "sent")], 1)


def test_a_signature_is_for_one_address_and_one_body(twilio, parent, school, settings):
    tell(parent, school)
    url, other = twilio.messages[0]["StatusCallback"], f"http://testserver/webhooks/twilio/report/{uuid4()}"
    assert call_back(other, MessageStatus="failed") == 204
    assert call_back(url, token="another", MessageStatus="failed") == 403
    assert call_back(url, signed_url=other, MessageStatus="failed") == 403
    for signature in (twilio_signature(url, {"MessageStatus": "sent"}), "", "é"):
        assert (
            provider().post(url, {"MessageStatus": "failed"}, headers={"X-Twilio-Signature": signature}).status_code
            == 403
        )
    assert call_back(REPLY, token="another", From=NUMBER, Body="STOP") == 403
    settings.TWILIO_AUTH_TOKEN = ""
    assert call_back(url, token="", MessageStatus="failed") == 403
    assert (outcomes(parent), has_stopped(NUMBER)) == ([("sms", "sent")], False)


def test_the_public_address_is_signed_and_not_the_one_behind_the_proxy(db, twilio, settings):
    settings.SITE_URL = "https://school.example:8443"
    origins = ["https://school.example:8443", "https://school.example", "http://testserver"]
    assert [call_back(f"{origin}/webhooks/twilio/reply", Body="Hello") for origin in origins] == [200, 200, 403]


@pytest.mark.parametrize(
    ("sender", "fields"),
    [
        (NUMBER, {"Body": " Stop. "}),
        (f"whatsapp:{NUMBER}", {"Body": "UNSUBSCRIBE"}),
        (NUMBER, {"Body": "ACHA", "OptOutType": "STOP"}),
    ],
)
def test_stop_ends_both_kinds_of_text_until_start(whatsapp, parent, school, sender, fields):
    call_back(REPLY, From=sender, Body="She waits at the bus stop")
    assert not has_stopped(NUMBER)
    assert [call_back(REPLY, From=sender, **fields) for _ in range(2)] == [200, 200]
    tell(parent, school)
    assert (whatsapp.calls, "replied STOP" in last_delivery().reason) == ([], True)
    call_back(REPLY, From=sender, Body="start")
    tell(parent, school)
    assert len(whatsapp.messages) == 1


def test_a_stop_that_only_twilio_heard_is_learnt_from_its_error(twilio, parent, school):
    tell(parent, school)
    call_back(twilio.messages[0]["StatusCallback"], MessageStatus="failed", ErrorCode="21610", To=NUMBER)
    assert OptOut.objects.filter(number=NUMBER).delete()[0] == 1
    twilio.refuse(21610)
    tell(parent, school)
    assert (has_stopped(NUMBER), last_delivery().status) == (True, "failed")


def test_a_gateway_reports_to_the_address_that_it_was_given(gateway, parent, school):
    tell(parent, school)
    url = gateway.messages[0]["dlr"]
    assert provider().get(url.replace(GATEWAY_SECRET, "wrong") + "&status=failed").status_code == 403
    for report, status in [
        ("buffered", "sent"),
        ("UNDELIV", "failed"),
        ("DELIVRD", "delivered"),
        ("failed", "delivered"),
    ]:
        assert provider().get(f"{url}&status={report}").status_code == 200
        assert outcomes(parent) == [("sms", status)]


def test_a_gateway_reports_to_one_address_in_its_own_words(gateway, parent, school, settings):
    settings.SMS_GATEWAY_FIELDS, settings.SMS_GATEWAY_DELIVERED = {"id": "ref", "status": "state"}, ["1"]
    tell(parent, school)
    url = f"/webhooks/sms/report?key={GATEWAY_SECRET}"
    for odd in ("{", "[1]", '{"ref": 7}'):
        assert provider().post(url, odd, "application/json").status_code == 400
    assert provider().post(url, {"ref": str(last_delivery().pk), "state": 1}, "application/json").status_code == 200
    assert outcomes(parent) == [("sms", "delivered")]


@pytest.mark.parametrize("written", [NUMBER, " 254712345678", "00254712345678", "0712 345678"])
def test_a_gateway_passes_on_stop_and_start(gateway, parent, school, written):
    tell(parent, school)
    for text, is_stopped in [("STOP", True), ("Thanks", True), ("START", False)]:
        provider().post(f"/webhooks/sms/reply?key={GATEWAY_SECRET}", {"from": written, "text": text})
        assert has_stopped(NUMBER) == is_stopped


def test_without_a_secret_the_gateway_s_addresses_are_closed(db):
    assert provider().post("/webhooks/sms/reply?key=", {"from": NUMBER, "text": "STOP"}).status_code == 403


def test_a_stop_is_downloaded_and_is_erased_with_the_last_guardian_who_has_the_number(parent, school, root):
    partner = make_guardian(make_member(school), school, "Hari Guardian", number=NUMBER)
    OptOut.objects.bulk_create([OptOut(number=NUMBER), OptOut(number="+254700000001")])
    with build_archive(parent) as file:
        data = ZipFile(file).read("data.json").decode()
    assert ("Numbers that replied STOP" in data, "+254700000001" in data) == (True, False)
    for guardian, is_stopped in [(parent, True), (partner, False)]:
        erasure.erase(erasure.ask(guardian, actor=root), actor=root)
        assert (has_stopped(NUMBER), has_stopped("+254700000001")) == (is_stopped, True)

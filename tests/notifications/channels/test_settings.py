import pytest

from lms.checks import check_settings
from tests.support.providers import TEMPLATE

FORM = {"SMS_GATEWAY_URL": "https://sms.invalid/send", "SMS_GATEWAY_BODY": "key=hush&to={digits}&text={text}"}


@pytest.mark.parametrize("name", ["twilio", "whatsapp", "gateway"])
def test_a_whole_set_up_passes(request, name):
    request.getfixturevalue(name)
    assert check_settings() == []


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"TWILIO_AUTH_TOKEN": "hush"}, "but TWILIO_ACCOUNT_SID is not"),
        ({"TWILIO_ACCOUNT_SID": "hush"}, "TWILIO_ACCOUNT_SID does not look right"),
        ({"TWILIO_ACCOUNT_SID": "hush"}, "no number to send from"),
        ({"TWILIO_WHATSAPP_FROM": "+15005550006"}, "but TWILIO_WHATSAPP_TEMPLATE is not"),
        ({"TWILIO_WHATSAPP_CODE_TEMPLATE": TEMPLATE}, "but TWILIO_WHATSAPP_FROM is not"),
        ({"SMS_GATEWAY_BODY": "hush"}, "but SMS_GATEWAY_URL is not"),
        ({"PUSH_PRIVATE_KEY": "hush"}, "not a key"),
        (FORM | {"TWILIO_SMS_FROM": "School"}, "Both Twilio and a gateway"),
        (FORM | {"SMS_GATEWAY_URL": "https://{text}.invalid/hush"}, "SMS_GATEWAY_URL does not look right"),
        (FORM | {"SMS_GATEWAY_URL": "https://sms.invalid:hush/"}, "host or port"),
        (FORM | {"SMS_GATEWAY_BODY": "to={phone}&text={text}"}, "unknown placeholder"),
        (FORM | {"SMS_GATEWAY_BODY": "key=hush&to={number}"}, "lacks the number or the text"),
        (FORM | {"SMS_GATEWAY_BODY": '{"to": {number}, "text": "{text}"}'}, "neither a form nor JSON"),
        (FORM | {"SMS_GATEWAY_BODY": '<sms to="{number}">{text}</sms>'}, "neither a form nor JSON"),
        (FORM | {"SMS_GATEWAY_BODY": "to={number}&text={text}&dlr={report_url}"}, "SMS_GATEWAY_SECRET is not set"),
        (FORM | {"SMS_GATEWAY_METHOD": "GET"}, "GET has no body"),
        (FORM | {"SMS_GATEWAY_HEADERS": "X-Key: hush"}, "JSON object of headers"),
        (FORM | {"SMS_GATEWAY_SUCCESS": "("}, "not a regular expression"),
        (FORM | {"SMS_GATEWAY_SECRET": "hush"}, "SMS_GATEWAY_SECRET does not look right"),
        (FORM | {"SMS_GATEWAY_FIELDS": {"sender": "msisdn"}}, "SMS_GATEWAY_FIELDS cannot be read"),
    ],
)
def test_half_a_set_up_is_caught_with_a_hint_and_without_its_value(settings, values, message):
    for name, value in values.items():
        setattr(settings, name, value)
    errors = check_settings()
    assert any(message in error.msg and error.hint for error in errors)
    assert "hush" not in str(errors)

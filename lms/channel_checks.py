"""Faults in the settings of SMS, WhatsApp and push. None shows a value, which may hold a key."""

import json
import re
from collections.abc import Iterator
from urllib.parse import urlsplit

from django.conf import settings
from django.core.checks import Error

from notifications.channels import gateway, push_keys
from notifications.opt_outs import NUMBER

_TEMPLATE = r"HX[0-9a-fA-F]{32}", "Copy the template's Content SID, which starts with HX."
SHAPES = {
    "TWILIO_ACCOUNT_SID": (r"AC[0-9a-fA-F]{32}", "Copy the Account SID, which starts with AC, from Twilio's console."),
    "TWILIO_AUTH_TOKEN": (r"[!-~]+", "Copy it again."),
    "TWILIO_API_URL": (r"https?://[\w.:-]+", "Leave it unset for Twilio's own."),
    "TWILIO_SMS_FROM": (
        rf"{NUMBER.pattern}|MG[0-9a-fA-F]{{32}}|[0-9]{{3,8}}|(?=.*[A-Za-z])[A-Za-z0-9 +_&-]{{1,11}}",
        "Give a number such as +15005550006, a sender name of up to 11 letters, or a Messaging Service SID.",
    ),
    "TWILIO_WHATSAPP_FROM": (NUMBER.pattern, "Give a number such as +15005550006."),
    "TWILIO_WHATSAPP_TEMPLATE": _TEMPLATE,
    "TWILIO_WHATSAPP_CODE_TEMPLATE": _TEMPLATE,
    "SMS_GATEWAY_URL": (r"https?://[^\s/?{}]+([/?][!-~]*)?", "Give a web address with no placeholder in its host."),
    "SMS_GATEWAY_METHOD": (r"GET|POST|PUT", "Give GET, POST or PUT."),
    "SMS_GATEWAY_SECRET": (r"[A-Za-z0-9_-]{24,}", "Give at least 24 random letters and digits."),
}
#: Each setting, and those that it is of no use without.
NEEDS = {
    "TWILIO_ACCOUNT_SID": ["TWILIO_AUTH_TOKEN"],
    "TWILIO_AUTH_TOKEN": ["TWILIO_ACCOUNT_SID"],
    "TWILIO_SMS_FROM": ["TWILIO_ACCOUNT_SID"],
    "TWILIO_WHATSAPP_FROM": ["TWILIO_ACCOUNT_SID", "TWILIO_WHATSAPP_TEMPLATE"],
    "TWILIO_WHATSAPP_TEMPLATE": ["TWILIO_WHATSAPP_FROM"],
    "TWILIO_WHATSAPP_CODE_TEMPLATE": ["TWILIO_WHATSAPP_FROM"],
    **{
        f"SMS_GATEWAY_{name}": ["SMS_GATEWAY_URL"]
        for name in ("METHOD", "BODY", "HEADERS", "SUCCESS", "REFUSAL", "SECRET", "FIELDS")
    },
}


def faults() -> Iterator[Error]:
    for name, (pattern, hint) in SHAPES.items():
        if (value := getattr(settings, name)) and not re.fullmatch(pattern, value):
            yield Error(f"{name} does not look right.", hint, id="lms.E030")
    for name, others in NEEDS.items():
        for other in others:
            if getattr(settings, name) and not getattr(settings, other):
                yield Error(f"{name} is set, but {other} is not.", "Set both, or neither.", id="lms.E031")
    if settings.TWILIO_ACCOUNT_SID and not (settings.TWILIO_SMS_FROM or settings.TWILIO_WHATSAPP_FROM):
        hint = "Set TWILIO_SMS_FROM, TWILIO_WHATSAPP_FROM or both."
        yield Error("Twilio has no number to send from.", hint, id="lms.E032")
    if settings.TWILIO_SMS_FROM and settings.SMS_GATEWAY_URL:
        hint = "Unset TWILIO_SMS_FROM or SMS_GATEWAY_URL. WhatsApp works with either."
        yield Error("Both Twilio and a gateway are set to send SMS.", hint, id="lms.E033")
    if settings.SMS_GATEWAY_URL:
        yield from (Error(message, hint, id="lms.E034") for message, hint in _gateway_faults())
    if settings.PUSH_PRIVATE_KEY:
        try:
            push_keys.parse(settings.PUSH_PRIVATE_KEY)
        except ValueError:
            hint = "Copy the file push-key from the data folder, or leave it unset."
            yield Error("PUSH_PRIVATE_KEY is not a key.", hint, id="lms.E035")
    if settings.MESSAGING_TIMEOUT <= 0:
        yield Error("MESSAGING_TIMEOUT is out of range.", "Give a number of seconds, such as 10.", id="lms.E036")


def _gateway_faults() -> Iterator[tuple[str, str]]:
    body = settings.SMS_GATEWAY_BODY
    used = set(gateway.PLACEHOLDER.findall(f"{settings.SMS_GATEWAY_URL} {body}"))
    try:
        urlsplit(settings.SMS_GATEWAY_URL).port  # noqa: B018
    except ValueError:
        yield "SMS_GATEWAY_URL has a host or port that cannot be read.", "Copy it again."
    if used - set(gateway.PLACEHOLDERS):
        yield "The gateway's request has an unknown placeholder.", f"Use {', '.join(gateway.PLACEHOLDERS)}."
    if "text" not in used or not used & {"number", "digits", "national"}:
        hint = "Put {text}, and {number}, {digits} or {national}, in SMS_GATEWAY_URL or SMS_GATEWAY_BODY."
        yield "The gateway's request lacks the number or the text.", hint
    if "report_url" in used and not settings.SMS_GATEWAY_SECRET:
        yield "The gateway's request has {report_url}, but SMS_GATEWAY_SECRET is not set.", "Set it."
    sample = gateway.body_with(dict.fromkeys(gateway.PLACEHOLDERS, "x"))
    if body and (_parsed(sample) is None if gateway.is_json() else not re.match(r"[\w.%\[\]-]+=", body)):
        hint = 'Write it as to={number}&message={text}, or as {"to": "{number}", "message": "{text}"}.'
        yield "SMS_GATEWAY_BODY is neither a form nor JSON.", hint
    if body and settings.SMS_GATEWAY_METHOD == "GET":
        yield "SMS_GATEWAY_BODY is set, but GET has no body.", "Put the fields in SMS_GATEWAY_URL, or use POST."
    headers = _parsed(settings.SMS_GATEWAY_HEADERS or "{}")
    if not (isinstance(headers, dict) and all(_is_header(*each) for each in headers.items())):
        yield "SMS_GATEWAY_HEADERS is not a JSON object of headers.", 'Write it as {"Authorization": "Bearer …"}.'
    for name in ("SMS_GATEWAY_SUCCESS", "SMS_GATEWAY_REFUSAL"):
        try:
            re.compile(getattr(settings, name))
        except re.error:
            yield f"{name} is not a regular expression.", "Put a backslash before each bracket that is meant as text."
    if not all(ours in gateway.FIELDS and theirs for ours, theirs in settings.SMS_GATEWAY_FIELDS.items()):
        hint = f"Write it as from=msisdn,text=message. The fields are {', '.join(gateway.FIELDS)}."
        yield "SMS_GATEWAY_FIELDS cannot be read.", hint


def _parsed(text: str) -> object:
    try:
        return json.loads(text)
    except ValueError:
        return None


def _is_header(name: str, value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"[\w-]+:[!-~]([ -~]*[!-~])?", f"{name}:{value}", re.ASCII))

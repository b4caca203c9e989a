"""SMS, WhatsApp and web push. With none of these set, texts are written to files: see docs/operators/messaging.md."""

from lms.settings.environment import DATA_DIR, env


def _text(name: str, default: str = "") -> str:
    return env(name, default="").strip() or default


def _words(name: str, default: str) -> list[str]:
    return _text(name, default).casefold().replace(",", " ").split()


TEXT_FILE_PATH = DATA_DIR / "texts"
MESSAGING_TIMEOUT = env.float("MESSAGING_TIMEOUT", default=10)
PUSH_PRIVATE_KEY = _text("PUSH_PRIVATE_KEY")

TWILIO_ACCOUNT_SID = _text("TWILIO_ACCOUNT_SID")
TWILIO_AUTH_TOKEN = _text("TWILIO_AUTH_TOKEN")
TWILIO_API_URL = _text("TWILIO_API_URL", "https://api.twilio.com").rstrip("/")
TWILIO_SMS_FROM = _text("TWILIO_SMS_FROM")
TWILIO_WHATSAPP_FROM = _text("TWILIO_WHATSAPP_FROM").removeprefix("whatsapp:")
TWILIO_WHATSAPP_TEMPLATE = _text("TWILIO_WHATSAPP_TEMPLATE")
TWILIO_WHATSAPP_CODE_TEMPLATE = _text("TWILIO_WHATSAPP_CODE_TEMPLATE")

SMS_GATEWAY_URL = _text("SMS_GATEWAY_URL")
SMS_GATEWAY_METHOD = _text("SMS_GATEWAY_METHOD").upper()
SMS_GATEWAY_BODY = _text("SMS_GATEWAY_BODY")
SMS_GATEWAY_HEADERS = _text("SMS_GATEWAY_HEADERS")
SMS_GATEWAY_SUCCESS = _text("SMS_GATEWAY_SUCCESS")
SMS_GATEWAY_REFUSAL = _text("SMS_GATEWAY_REFUSAL")
SMS_GATEWAY_SECRET = _text("SMS_GATEWAY_SECRET")
SMS_GATEWAY_FIELDS = dict(pair.partition("=")[::2] for pair in _text("SMS_GATEWAY_FIELDS").replace(",", " ").split())
SMS_GATEWAY_DELIVERED = _words("SMS_GATEWAY_DELIVERED", "delivered,delivrd,success")
SMS_GATEWAY_FAILED = _words("SMS_GATEWAY_FAILED", "failed,undelivered,undeliv,rejected,rejectd,expired")

from tests.notifications.channels.support import gateway, loopback, parent, push, school, twilio, whatsapp  # noqa: F401

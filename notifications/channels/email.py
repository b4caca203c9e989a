from django.conf import settings

from core import mail
from core.errors import DomainError, Unavailable
from notifications.channels.base import Receipt, Refused


def is_configured() -> bool:
    return settings.EMAIL_BACKEND != "core.mail_files.EmlFileBackend"


def send(message: mail.Mail) -> Receipt:
    try:
        mail.send_now(message)
    except Unavailable:
        raise
    except DomainError as error:
        raise Refused(error.message) from error
    return Receipt(is_filed=not is_configured())

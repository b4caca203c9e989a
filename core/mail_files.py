from collections.abc import Sequence
from pathlib import Path
from uuid import uuid4

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone
from django.utils.text import slugify

from core.disk import whole_or_absent


class EmlFileBackend(BaseEmailBackend):
    """With no mail server, each message becomes a file that a mail program or a text editor can open."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        folder = Path(settings.EMAIL_FILE_PATH)
        folder.mkdir(parents=True, exist_ok=True)
        for message in email_messages:
            recipient = slugify(message.to[0].replace("@", "-at-"))[:80]
            name = f"{timezone.now():%Y%m%d-%H%M%S}-{recipient}-{uuid4().hex[:6]}.eml"
            with whole_or_absent(folder / name):
                (folder / name).write_bytes(message.message().as_bytes())
        return len(email_messages)

from pathlib import Path
from uuid import UUID, uuid4

from django.conf import settings
from django.utils import timezone

from notifications.channels.base import Receipt, Text


def is_configured() -> bool:
    return False


def send(number: str, text: Text, delivery_id: UUID) -> Receipt:
    folder = Path(settings.TEXT_FILE_PATH)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{timezone.now():%Y%m%d-%H%M%S}-{number}-{uuid4().hex[:6]}.txt").write_text(f"{text}\n", "utf-8")
    return Receipt(is_filed=True)

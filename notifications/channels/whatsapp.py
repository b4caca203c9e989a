from uuid import UUID

from notifications.channels.base import Receipt, Text


def is_configured(*, for_code: bool = False) -> bool:
    return False


def send(number: str, text: Text, delivery_id: UUID) -> Receipt:
    raise NotImplementedError

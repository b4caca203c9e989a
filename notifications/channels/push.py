from accounts.models import User
from notifications.channels.base import Receipt


def send(user: User, *, title: str, body: str, path: str, tag: str, is_urgent: bool) -> Receipt:
    raise NotImplementedError

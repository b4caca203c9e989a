from notifications.models.addresses import OptOut, PushSubscription
from notifications.models.choices import Channel, Choice, PaidMonth, Policy, Topic
from notifications.models.notifications import Delivery, Notification

__all__ = [
    "Channel",
    "Choice",
    "Delivery",
    "Notification",
    "OptOut",
    "PaidMonth",
    "Policy",
    "PushSubscription",
    "Topic",
]

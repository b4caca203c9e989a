from accounts.models.codes import OneTimeCode, Purpose
from accounts.models.devices import DeviceLimit
from accounts.models.sign_ins import SignIn, SpentToken
from accounts.models.users import Gender, Reach, Role, Status, User, Visitor, normalize_email

__all__ = [
    "DeviceLimit",
    "Gender",
    "OneTimeCode",
    "Purpose",
    "Reach",
    "Role",
    "SignIn",
    "SpentToken",
    "Status",
    "User",
    "Visitor",
    "normalize_email",
]

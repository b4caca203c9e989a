from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AccountsConfig(AppConfig):
    name = "accounts"
    verbose_name = _("People")

    def ready(self) -> None:
        from accounts import middleware  # noqa: F401  (connects their signal receivers)
        from accounts.credentials import google  # noqa: F401  (connects their signal receivers)

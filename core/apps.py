from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models import CharField, TextField
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _

from core import sqlite
from core.searching import Unaccented


class CoreConfig(AppConfig):
    name = "core"
    verbose_name = _("System")

    def ready(self) -> None:
        connection_created.connect(sqlite.add_functions)
        CharField.register_lookup(Unaccented)
        TextField.register_lookup(Unaccented)
        # A process must know every kind of job before it runs one, whichever process queued it.
        autodiscover_modules("tasks")

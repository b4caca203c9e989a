from importlib import import_module

from django.apps import apps
from django.contrib import admin

# allauth's own admin pages would edit addresses and links behind the back of the operations and the audit log.
for _label in ("account", "socialaccount"):
    import_module(f"allauth.{_label}.admin")
    admin.site.unregister(
        [model for model in apps.get_app_config(_label).get_models() if admin.site.is_registered(model)]
    )

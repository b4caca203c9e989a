from typing import Any

from django.db import migrations


def create(apps: Any, schema_editor: Any) -> None:
    if schema_editor.connection.vendor == "postgresql":
        # Numbers by their value, and no regard to case or accents.
        schema_editor.execute(
            "CREATE COLLATION IF NOT EXISTS alphabetical (provider = icu, locale = 'und-u-kn-true-ks-level1')"
        )


def drop(apps: Any, schema_editor: Any) -> None:
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("DROP COLLATION IF EXISTS alphabetical")


class Migration(migrations.Migration):
    dependencies = [("core", "0004_handled_request")]

    operations = [migrations.RunPython(create, drop)]

from typing import Any

from django.db import NotSupportedError, migrations, transaction


def create(apps: Any, schema_editor: Any) -> None:
    if schema_editor.connection.vendor != "postgresql":
        return
    command = "CREATE COLLATION IF NOT EXISTS alphabetical"
    try:
        with transaction.atomic(schema_editor.connection.alias):
            # Numbers by their value, and no regard to case or accents.
            schema_editor.execute(f"{command} (provider = icu, locale = 'und-u-kn-true-ks-level1')")
    except NotSupportedError:
        # A server without ICU, or an encoding that ICU lacks, still has to open.
        schema_editor.execute(f'{command} FROM "C"')


def drop(apps: Any, schema_editor: Any) -> None:
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("DROP COLLATION IF EXISTS alphabetical")


class Migration(migrations.Migration):
    dependencies = [("core", "0004_handled_request")]

    operations = [migrations.RunPython(create, drop)]

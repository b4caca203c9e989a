from typing import Any

from django.db import migrations

from core.phones import number_of


def read_numbers(apps: Any, schema_editor: Any) -> None:
    links = apps.get_model("institutions", "Guardianship").objects.using(schema_editor.connection.alias)
    read = []
    for link in links.filter(number="").exclude(phone="").select_related("institution").iterator():
        link.number = number_of(link.phone, link.institution.country)
        if link.number:
            read.append(link)
    links.bulk_update(read, ["number"], batch_size=200)


class Migration(migrations.Migration):
    dependencies = [
        ("institutions", "0002_language_country_number"),
    ]

    operations = [
        migrations.RunPython(read_numbers, migrations.RunPython.noop),
    ]

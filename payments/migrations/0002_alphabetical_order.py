from django.db import migrations

import core.sorting


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0005_alphabetical_collation"),
        ("payments", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="passplan",
            options={
                "ordering": ["price", core.sorting.Alphabetical("name")],
                "verbose_name": "pass plan",
                "verbose_name_plural": "pass plans",
            },
        ),
    ]

from django.db import migrations

import core.sorting


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0005_alphabetical_collation"),
        ("institutions", "0005_one_status"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="batch",
            options={
                "ordering": [core.sorting.Alphabetical("name")],
                "verbose_name": "batch",
                "verbose_name_plural": "batches",
            },
        ),
        migrations.AlterModelOptions(
            name="institution",
            options={
                "ordering": [core.sorting.Alphabetical("name")],
                "verbose_name": "institution",
                "verbose_name_plural": "institutions",
            },
        ),
    ]

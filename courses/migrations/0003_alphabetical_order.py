from django.db import migrations

import core.sorting


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0005_alphabetical_collation"),
        ("courses", "0002_release_former_admins_courses"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="category",
            options={
                "ordering": [core.sorting.Alphabetical("name")],
                "verbose_name": "category",
                "verbose_name_plural": "categories",
            },
        ),
    ]

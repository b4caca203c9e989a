from django.db import migrations

import core.sorting


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0005_alphabetical_collation"),
        ("scheduling", "0003_class_by_day"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="attendance",
            options={
                "ordering": ["-session__day", "-session__starts", core.sorting.Alphabetical("student__name"), "id"],
                "verbose_name": "attendance mark",
                "verbose_name_plural": "attendance",
            },
        ),
        migrations.AlterModelOptions(
            name="timetable",
            options={
                "ordering": [core.sorting.Alphabetical("batch__name"), "id"],
                "verbose_name": "timetable",
                "verbose_name_plural": "timetables",
            },
        ),
        migrations.AlterModelOptions(
            name="workingdays",
            options={
                "ordering": [core.sorting.Alphabetical("name"), "codes"],
                "verbose_name": "set of days",
                "verbose_name_plural": "sets of days",
            },
        ),
    ]

from typing import Any

from django.db import migrations, models


def keep_one_to_one_lessons_private(apps: Any, schema_editor: Any) -> None:
    """Students can still ask to move to every other batch, and none becomes public."""
    apps.get_model("institutions", "Batch").objects.filter(capacity=1).update(listing="private")


class Migration(migrations.Migration):
    dependencies = [
        ("institutions", "0007_links_to_accounts"),
    ]

    operations = [
        migrations.AddField(
            model_name="batch",
            name="listing",
            field=models.CharField(
                choices=[
                    ("private", "Nobody: only the office seats students in it"),
                    ("students", "Our students, under “Change batch”"),
                    ("public", "Our students and the public, with its times and free seats"),
                ],
                db_default="students",
                default="students",
                max_length=10,
                verbose_name="offered to",
            ),
        ),
        migrations.RunPython(keep_one_to_one_lessons_private, migrations.RunPython.noop),
    ]

from typing import Any

from django.db import migrations


def carry_choices(apps: Any, schema_editor: Any) -> None:
    """A guardian who had switched a mail off is sent nothing in its place."""
    family_mail, choice = apps.get_model("families", "FamilyMail"), apps.get_model("notifications", "Choice")
    choice.objects.bulk_create(
        choice(user_id=user_id, topic=topic, channels=[])
        for topic in ("absences", "summary")
        for user_id in family_mail.objects.filter(**{topic: False}).values_list("user", flat=True)
    )


class Migration(migrations.Migration):
    dependencies = [("families", "0001_initial"), ("lms", "0003_hand_over_models"), ("notifications", "0001_initial")]

    operations = [migrations.RunPython(carry_choices, migrations.RunPython.noop)]

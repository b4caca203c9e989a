"""The first of three steps that move these models to apps of their own, with their rows.

Each app's first migration then takes its tables over, and `0003` lets go of them. A backup is whole at any step.
"""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("lms", "0001_initial")]

    operations = [
        migrations.AlterModelTable("AbsenceNotice", "families_absencenotice"),
        migrations.AlterModelTable("FamilyMail", "families_familymail"),
        migrations.AlterModelTable("SummarisedWeek", "families_summarisedweek"),
        migrations.AlterModelTable("Thresholds", "attention_thresholds"),
        migrations.AlterModelTable("ErasureRequest", "privacy_erasurerequest"),
    ]

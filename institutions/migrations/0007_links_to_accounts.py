from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("institutions", "0006_alphabetical_order"),
    ]

    operations = [
        migrations.AddField(
            model_name="membership",
            name="has_declined",
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="reserved_batches",
            field=models.ManyToManyField(editable=False, related_name="reserved_for", to="institutions.batch"),
        ),
    ]

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

NEW_APPS = {
    "absencenotice": "families",
    "familymail": "families",
    "summarisedweek": "families",
    "thresholds": "attention",
    "attention": "attention",
    "erasurerequest": "privacy",
}


def move_content_types(apps: Apps, _editor: BaseDatabaseSchemaEditor) -> None:
    """Admin's log and the permissions point at these rows."""
    content_types = apps.get_model("contenttypes", "ContentType").objects
    for model, app in NEW_APPS.items():
        if content_types.filter(app_label="lms", model=model).exists():
            # Migrating part of the way gives the new app content types that nothing uses yet.
            content_types.filter(app_label=app, model=model).delete()
            content_types.filter(app_label="lms", model=model).update(app_label=app)


def return_content_types(apps: Apps, _editor: BaseDatabaseSchemaEditor) -> None:
    content_types = apps.get_model("contenttypes", "ContentType").objects
    for model, app in NEW_APPS.items():
        content_types.filter(app_label=app, model=model).update(app_label="lms")


class Migration(migrations.Migration):
    dependencies = [
        ("admin", "0003_logentry_add_action_flag_choices"),
        ("attention", "0001_initial"),
        ("auth", "0012_alter_user_first_name_max_length"),
        ("contenttypes", "0002_remove_content_type_name"),
        ("families", "0001_initial"),
        ("lms", "0002_rename_tables"),
        ("privacy", "0001_initial"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel(name) for name in NEW_APPS]),
        migrations.RunPython(move_content_types, return_content_types),
    ]

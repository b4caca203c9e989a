"""It is here because it spans five apps."""

from collections.abc import Callable
from typing import Any

from django.db import migrations

from core.chunks import in_chunks
from core.text import search_text

SEARCHED = ["accounts.User", "institutions.StudentRecord", "payments.Payment", "messaging.Message"]


def rewrite(apps: Any, schema_editor: Any) -> None:
    for label in SEARCHED:
        _store(apps.get_model(label), [], lambda row: search_text(row.search_text))
    _store(
        apps.get_model("courses.Course"),
        ["title", "short_description", "description", "tags", "outcomes"],
        lambda row: search_text(row.title, row.short_description, row.description, *row.tags, *(row.outcomes or [])),
    )


def _store(model: Any, fields: list[str], text_of: Callable[[Any], str]) -> None:
    for chunk in in_chunks(model._base_manager.order_by("pk").values_list("pk", "search_text", *fields, named=True)):
        changed = [model(pk=row.pk, search_text=text) for row in chunk if (text := text_of(row)) != row.search_text]
        model._base_manager.bulk_update(changed, ["search_text"], batch_size=200)


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("courses", "0001_initial"),
        ("institutions", "0001_initial"),
        ("lms", "0003_hand_over_models"),
        ("messaging", "0001_initial"),
        ("payments", "0001_initial"),
    ]

    operations = [migrations.RunPython(rewrite, migrations.RunPython.noop)]

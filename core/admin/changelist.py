from typing import Any

from django.contrib.admin.utils import NotRelationField, get_fields_from_path
from django.core.exceptions import FieldDoesNotExist
from unfold.views import ChangeList

from core.sorting import alphabetical

_NAMES = ("name", "title")


class AlphabeticalChangeList(ChangeList):
    """A column of names, or of people, batches or courses, sorts alphabetically when its heading is pressed."""

    def get_ordering_field(self, field_name: Any) -> Any:
        path = super().get_ordering_field(field_name)
        if not isinstance(path, str):
            return path
        try:
            field = get_fields_from_path(self.model, path)[-1]
        except (FieldDoesNotExist, NotRelationField):
            return path
        if field.related_model and (field.many_to_one or field.one_to_one):
            known = {each.name for each in field.related_model._meta.concrete_fields}
            return next((alphabetical(f"{path}__{name}") for name in _NAMES if name in known), path)
        return alphabetical(path) if field.name.endswith(_NAMES) else path

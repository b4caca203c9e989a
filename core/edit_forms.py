"""The base of every form that shows stored values to be changed. `core.edits` has the rule."""

from functools import cached_property
from typing import Any, cast

from django import forms
from django.contrib.admin.widgets import RelatedFieldWidgetWrapper
from django.forms.widgets import ChoiceWidget
from django.http import QueryDict
from django.utils.choices import flatten_choices
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core.edits import SHOWN, Edit, as_shown
from core.forms import UnrestoredField


class EditedField(UnrestoredField):
    @property
    def is_compared(self) -> bool:
        return not (self.field.disabled or isinstance(self.field.widget, forms.FileInput | forms.PasswordInput))

    @cached_property
    def stored(self) -> Any:
        """What a page that was opened just now would send."""
        return _as_posted(self.field.widget, self.field.prepare_value(self.initial))

    @cached_property
    def edit(self) -> Edit:
        if not (self.is_compared and isinstance(self.form.data, QueryDict)):
            return Edit("")
        return Edit.posted(self.form.data, self.html_name, _text(_as_posted(self.field.widget, super().data)))

    @property
    def data(self) -> Any:
        is_left_as_stored = not self.edit.is_touched and self.edit.is_outdated(_text(self.stored))
        return self.stored if is_left_as_stored else super().data

    @property
    def is_in_conflict(self) -> bool:
        # 10 and 10.00 are different text, but the same change.
        return self.edit.conflicts_with(_text(self.stored)) and self.field.has_changed(self.initial, self.data)

    def stored_in_words(self) -> str:
        field: Any = self.field
        if isinstance(self.stored, bool):
            return _("Ticked") if self.stored else _("Not ticked")
        values = [value for value in (self.stored if isinstance(self.stored, list) else [self.stored]) if value]
        if isinstance(field, forms.ModelChoiceField):
            rows = cast(Any, field.queryset).filter(**{f"{field.to_field_name or 'pk'}__in": values})
            values = [field.label_from_instance(row) for row in rows]
        elif isinstance(field, forms.ChoiceField):
            choices: Any = flatten_choices(cast(Any, field.choices))
            labels = {str(value): label for value, label in choices}
            values = [labels.get(value, value) for value in values]
        return "\n".join(map(str, values)) or _("(empty)")


class EditForm(forms.BaseForm):
    """Mix it in before `Form` or `ModelForm`, and give it the stored values as `initial`, also when it is bound.

    `cleaned_data` then has the newest value of each field that the person left alone, and `changes` only what they
    changed. After a conflict the page says that it showed the newer value, so sending it again replaces that.
    """

    bound_field_class = EditedField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            # Django's own record of what was shown is not renewed after a conflict, and would hide a change.
            field.show_hidden_initial = False

    def edited_fields(self) -> list[EditedField]:
        return [field for field in self if isinstance(field, EditedField) and field.is_compared]

    def shown_inputs(self) -> SafeString:
        """`{{ form }}` and admin include these. A template that lays the fields out itself has to."""
        shown = ((SHOWN, field.html_name, as_shown(_text(field.stored))) for field in self.edited_fields())
        return format_html_join("", '<input type="hidden" name="{}{}" value="{}">', shown)

    @cached_property
    def changed_data(self) -> list[str]:
        untouched = {field.name for field in self.edited_fields() if not field.edit.is_touched}
        return [name for name in super().changed_data if name not in untouched]

    @property
    def changes(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data}

    def full_clean(self) -> None:
        super().full_clean()
        conflicts = [field for field in self.edited_fields() if field.is_in_conflict] if self.is_bound else []
        for field in conflicts:
            self.add_error(field.name, forms.ValidationError(_conflict_message(field.stored_in_words()), "conflict"))
        if conflicts:
            summary = _("Nothing is saved yet: something that you changed was also changed elsewhere. Check it below.")
            self.add_error(None, forms.ValidationError(summary, "conflict"))


def _conflict_message(stored: str) -> SafeString:
    return format_html(
        '{} <span class="newer-value" dir="auto" tabindex="0">{}</span> {}',
        _("While you had this page open, this was changed to:"),
        stored,
        _("Yours is still here. Send the form again to use it instead."),
    )


def _as_posted(widget: forms.Widget, value: Any) -> Any:
    """A value as the widget would read it back from its own markup."""
    if isinstance(widget, RelatedFieldWidgetWrapper):
        return _as_posted(widget.widget, value)
    if isinstance(widget, forms.MultiWidget):
        parts = value if isinstance(value, list | tuple) else widget.decompress(value)
        return [_as_posted(inner, part) for inner, part in zip(widget.widgets, parts or [], strict=False)]
    if isinstance(widget, forms.CheckboxInput):
        return widget.check_test(value)
    shown: Any = widget.format_value(value)
    if isinstance(widget, ChoiceWidget):
        return sorted(shown) if widget.allow_multiple_selected else shown[0]
    return shown


def _text(posted: Any) -> str:
    return "\n".join(map(_text, posted)) if isinstance(posted, list) else "" if posted is None else str(posted)

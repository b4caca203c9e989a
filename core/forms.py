from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from core.errors import Conflict, DomainError, Invalid, Unavailable


class UnrestoredField(forms.BoundField):
    """Back fetches a page afresh. Old values put into it would pass for a new form, or for edits to the newest data."""

    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        widget = widget or self.field.widget
        unless_named = {} if widget.is_hidden or "autocomplete" in widget.attrs else {"autocomplete": "off"}
        return super().build_widget_attrs(unless_named | attrs, widget)


class FormRenderer(TemplatesSetting):
    bound_field_class = UnrestoredField
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


def show_error(form: forms.BaseForm, error: DomainError) -> None:
    form.add_error(error.field if error.field in form.fields else None, error.message)


@contextmanager
def errors_on(form: forms.BaseForm, *also: type[DomainError]) -> Iterator[None]:
    """Show an operation's refusal of the input on the form, so that nothing typed is lost."""
    shown: tuple[type[DomainError], ...] = (Invalid, Conflict, Unavailable, *also)
    try:
        yield
    except shown as error:
        show_error(form, error)


class LinesField(forms.CharField):
    """A list of strings, edited one to a line."""

    widget: forms.Widget = forms.Textarea(attrs={"rows": 4})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return [line.strip() for line in (super().to_python(value) or "").splitlines() if line.strip()]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (initial or []) != self.to_python(data)

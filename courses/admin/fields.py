"""Form fields that let an author type lines and minutes instead of JSON and seconds."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextareaWidget, UnfoldAdminTextInputWidget

from core.forms import LinesField
from courses.authoring.lengths import format_length, parse_length


class Uploading(forms.Widget):
    """Adds a button that stores a file with the lesson or course, and writes its address into the field."""

    template_name = "admin/courses/widgets/uploading.html"
    #: The form sets these.
    upload_url = preview_url = ""

    class Media:
        js = ["js/staff-editor.js"]

    def __init__(self, inner: forms.Widget, writes: str, button: Any, accept: str = "") -> None:
        super().__init__()
        self.inner, self.writes, self.button, self.accept = inner, writes, button, accept

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return {"editor": self, "control": self.inner.render(name, value, attrs)}


def lines(rows: int = 4) -> forms.Widget:
    return UnfoldAdminTextareaWidget({"rows": rows, "dir": "auto"})


class MarkdownField(forms.CharField):
    def __init__(self, *, rows: int, **kwargs: Any) -> None:
        widget = Uploading(lines(rows), "markdown", _("Add a picture or file"))
        super().__init__(required=False, strip=False, widget=widget, **kwargs)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class LengthField(forms.CharField):
    """Seconds, shown as minutes:seconds."""

    widget = UnfoldAdminTextInputWidget({"placeholder": "4:30"})

    def prepare_value(self, value: Any) -> Any:
        return (format_length(value) if value else "") if isinstance(value, int) else value

    def to_python(self, value: Any) -> Any:
        return parse_length(super().to_python(value) or "0", bare_unit=60)


class ResourcesField(LinesField):
    """Links, one to a line: a title, then the address."""

    widget = Uploading(lines(), "resource", _("Add a file"))

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return "\n".join(" | ".join(filter(None, [link.get("title"), link["url"]])) for link in value)
        return value

    def to_python(self, value: Any) -> Any:
        links = []
        for line in super().to_python(value):
            title, _gap, url = line.rpartition("|" if "|" in line else " ")
            links.append({"title": title.strip() or url.strip(), "url": url.strip()})
        return links

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.to_python(self.prepare_value(initial)) != self.to_python(data)

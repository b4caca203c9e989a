"""Reads a page's forms, and sends them as a browser without JavaScript would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urljoin

from django.test import Client


@dataclass
class Form:
    action: str
    id: str = ""
    #: What is sent if nothing is touched.
    values: dict = field(default_factory=dict)
    #: The kind of each control that a person can change.
    controls: dict = field(default_factory=dict)
    #: The controls that a browser would fill in again after Back, though they name no purpose such as a password.
    restored: set = field(default_factory=set)

    def filled(self, changes=None):
        """None unticks a box."""
        return {name: value for name, value in (self.values | (changes or {})).items() if value is not None}


class _Reader(HTMLParser):
    def __init__(self, address):
        super().__init__()
        self.address, self.forms, self.form, self.open = address, [], None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form" and attrs.get("method", "").lower() == "post":
            self.form = Form(urljoin(self.address, attrs.get("action", "")), attrs.get("id", ""))
            self.forms.append(self.form)
            self.is_restored = "autocomplete" not in attrs
        elif tag == "option" and self.open:
            self.add_option(attrs)
        elif tag in ("input", "select", "textarea") and self.form and attrs.get("name") and "disabled" not in attrs:
            self.add_control(attrs.get("type", "text") if tag == "input" else tag, attrs)

    def add_control(self, kind, attrs):
        name = attrs["name"]
        if kind not in ("hidden", "submit"):
            self.form.controls[name] = kind
            if self.is_restored and "autocomplete" not in attrs and kind != "file":
                self.form.restored.add(name)
        if kind in ("select", "textarea"):
            self.open, self.has_selection = (kind, name, "multiple" in attrs), False
            self.form.values[name] = [""] if kind == "textarea" else []
        elif kind in ("checkbox", "radio"):
            if "checked" in attrs:
                self.form.values.setdefault(name, []).append(attrs.get("value", "on"))
        elif kind not in ("file", "submit"):
            self.form.values.setdefault(name, []).append(attrs.get("value") or "")

    def add_option(self, attrs):
        _kind, name, is_multiple = self.open
        if is_multiple and "selected" in attrs:
            self.form.values[name].append(attrs["value"])
        elif not is_multiple and ("selected" in attrs or not self.form.values[name]):
            self.form.values[name] = [attrs.get("value") or ""]

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.form.values[self.open[1]] = [data.removeprefix("\n").replace("\r\n", "\n").replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None
        elif tag == "form":
            self.form = None


def forms_in(html, address=""):
    reader = _Reader(address)
    reader.feed(html)
    return reader.forms


def form_with(name, html, address=""):
    return next(form for form in forms_in(html, address) if name in form.controls)


class Tab:
    """One page with a form, in the browser of Django's test client or of httpx. It stays as it was when opened."""

    def __init__(self, client, address, control, html=None):
        self.client, self.address, self.control = client, address, control
        self.form = form_with(control, client.get(address).text if html is None else html, address)

    def send(self, changes=None, **options):
        if isinstance(self.client, Client):
            return self.client.post(self.form.action, self.form.filled(changes), **options)
        return self.client.post(self.form.action, data=self.form.filled(changes), **options)

    def after(self, response):
        """The same tab, showing the form that came back."""
        return Tab(self.client, self.address, self.control, response.text)

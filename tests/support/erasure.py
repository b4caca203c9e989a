"""Erasing someone, and searching all that is stored for them. The search shares no code with erasure."""

import json
import re
import unicodedata
import zlib
from pathlib import Path
from zipfile import ZipFile, is_zipfile

from django.apps import apps
from django.db.models import FileField

from privacy import erasure

REQUESTS = "/staff/privacy/erasurerequest/"


def decide(browser, request, decision="erase", **more):
    return browser.post(f"{REQUESTS}{request.pk}/change/", {"decision": decision, **more}, follow=True)


def erase(pages, admin, user):
    page = decide(pages(admin), erasure.ask(user, actor=admin))
    assert "has been erased" in page.text


def plain(text):
    """Without case or accents, and with one space for any punctuation."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.sub(r"[\W_]+", " ", bare.casefold())


def text_of(value):
    if isinstance(value, bytes | memoryview):
        return text_of(json.loads(zlib.decompress(value))) if value else ""
    if isinstance(value, dict):
        return text_of([*value, *value.values()])
    return " ".join(map(text_of, value)) if isinstance(value, list) else str(value)


def holds(text, words):
    text = f" {plain(text)} "
    return any(f" {plain(word).strip()} " in text for word in words)


def values_with(*words):
    """Each value of each column of each table that holds one of the words."""
    return {
        (f"{model._meta.label}.{column}", text_of(value))
        for model in apps.get_models(include_auto_created=True)
        if not model._meta.proxy
        for row in model._base_manager.values()
        for column, value in row.items()
        if holds(text_of(value), words)
    }


def tables_with(*words):
    return {column for column, _text in values_with(*words)}


def files_in_use():
    columns = [
        (model, field.name)
        for model in apps.get_models()
        for field in model._meta.fields
        if isinstance(field, FileField)
    ]
    return {name for model, column in columns for name in model._base_manager.values_list(column, flat=True) if name}


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file()}


def files_with(folder, *words):
    def content(path):
        if not is_zipfile(path):
            return path.read_bytes()
        with ZipFile(path) as archive:
            return b" ".join(map(archive.read, archive.namelist()))

    return {name for name in files_in(folder) if holds(content(Path(folder, name)).decode(errors="replace"), words)}

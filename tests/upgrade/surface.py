"""What callers and operators can depend on, as names, each with its parts. It runs on a release and on today's code."""

import re
from itertools import product
from pathlib import Path

from celery import current_app
from django.conf import settings
from django.core.management import BaseCommand, get_commands, load_command_class
from django.test import Client
from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize

import lms
from core import jobs

URLCONFS = ["lms.api.urls", settings.ROOT_URLCONF]
METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"]
#: A parameter's kind is the first of these values that its pattern takes.
SAMPLES = {
    "<text>": "sample",
    "<uuid>": "0a1b2c3d-0000-4000-8000-00000000abcd",
    "<number>": "7",
    "<picture>": f"avatars/{'0' * 32}.webp",
}


def describe(_folder=None):
    return routes() | operations() | commands() | background_work()


def routes():
    """Each address, with the methods that its view declares and its URL name."""
    found = {}
    for urlconf in URLCONFS:
        for regex, name, view in _endpoints(get_resolver(urlconf).url_patterns):
            for address in _addresses(regex):
                parts = found.setdefault(f"route {address}", methods_of(view))
                parts += [f"name={name}"] if name else []
    return found


def example_of(address):
    return re.sub(r"<\w+>", lambda kind: SAMPLES[kind[0]], address)


def methods_of(view):
    """Those that a view declares, which for a plain function may be none."""
    while view:
        cells = (
            dict(zip(view.__code__.co_freevars, view.__closure__ or (), strict=True))
            if hasattr(view, "__code__")
            else {}
        )
        if "request_method_list" in cells:
            return [method for method in METHODS if method in cells["request_method_list"].cell_contents]
        if not hasattr(view, "__wrapped__") or "initkwargs" in cells:
            break
        view = view.__wrapped__
    if kind := getattr(view, "view_class", None):
        return [each for each in METHODS if each.lower() in kind.http_method_names and hasattr(kind, each.lower())]
    return []


def _endpoints(patterns, prefix="", namespace=""):
    for each in patterns:
        regex = prefix + each.pattern.regex.pattern.removeprefix("^")
        if isinstance(each, URLResolver):
            yield from _endpoints(
                each.url_patterns, regex, f"{namespace}{each.namespace}:" if each.namespace else namespace
            )
        else:
            yield regex, each.name and namespace + each.name, each.callback


def _addresses(regex):
    # Admin has one pattern for the pages of all its apps.
    if choice := re.search(r"\(\?P<\w+>(\w+(?:\|\w+)+)\)", regex):
        return [address for word in choice[1].split("|") for address in _addresses(regex.replace(choice[0], word))]
    found = []
    for template, names in normalize(regex):
        for kinds in product(SAMPLES, repeat=len(names)):
            if re.match(regex, example_of(address := template % dict(zip(names, kinds, strict=True)))):
                found.append(f"/{address}")
                break
    return found


def operations():
    """The parameters, request fields and reply fields of each operation in the published schema."""
    schema, found = Client().get("/docs/openapi.json").json(), {}

    def fields(part, path="", seen=()):
        if (reference := part.get("$ref")) and reference not in seen:
            yield from fields(schema["components"]["schemas"][reference.rpartition("/")[2]], path, (*seen, reference))
        for variant in (*part.get("anyOf", ()), *part.get("oneOf", ()), *part.get("allOf", ())):
            yield from fields(variant, path, seen)
        if "items" in part:
            yield from fields(part["items"], f"{path}[]", seen)
        for name, member in part.get("properties", {}).items():
            yield (field := f"{path}.{name}".lstrip("."))
            yield from fields(member, field, seen)

    def carried(message):
        content = message.get("content", {})
        return sorted({*content, *(field for each in content.values() for field in fields(each.get("schema", {})))})

    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            name = f"operation {re.sub(r'{[^}]*}', '{}', path)} {method.upper()}"
            if query := [each["name"] for each in operation.get("parameters", ()) if each["in"] != "path"]:
                found[f"{name} query"] = sorted(query)
            if "requestBody" in operation:
                found[f"{name} request"] = carried(operation["requestBody"])
            for status, reply in operation["responses"].items():
                # Every failure of a contract has the default's fields.
                if not status.startswith(("4", "5")):
                    found[f"{name} {status}"] = carried(reply)
    return found


def commands():
    """Our own commands, with their flags and, by place, their positional arguments."""
    project, found = Path(lms.__file__).parents[1], {}
    standard = {flag for action in BaseCommand().create_parser("lms", "any")._actions for flag in action.option_strings}
    for name, app in get_commands().items():
        if (project / app.partition(".")[0]).is_dir():
            actions = load_command_class(app, name).create_parser("lms", name)._actions
            parts = found[f"command {name}"] = sorted(
                {flag for each in actions for flag in each.option_strings} - standard
            )
            for place, action in enumerate((each for each in actions if not each.option_strings), 1):
                parts += [f"{place}={action.dest}", *([] if action.required else [f"{place}=optional"])]
    return found


def background_work():
    return {
        "tasks": sorted(name for name in current_app.tasks if not name.startswith("celery.")),
        "job kinds": sorted(jobs.KINDS),
    }

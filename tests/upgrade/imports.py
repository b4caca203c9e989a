"""What a program can import from a checkout: each public name of the domain's modules, with its arguments."""

import ast
import inspect
from importlib import import_module
from pathlib import Path

from django.db.models import Model

#: Pages, admin, contracts and commands are called over HTTP or from a shell, which `surface` records.
NOT_IMPORTED = {"admin", "api", "commands", "demo", "migrations", "pages", "settings", "staff", "templatetags", "views"}
NOT_IMPORTED |= {"__main__", "entry_views", "workbook_process", "wsgi"}
PACKAGES = ["accounts", "assessments", "core", "courses", "institutions", "lms", "payments", "scheduling"]
PACKAGES += ["attention", "families", "privacy"]


def describe(_folder):
    root, found = Path(import_module("lms").__file__).parents[1], {}
    for file in (file for package in PACKAGES for file in (root / package).rglob("*.py")):
        parts = [part for part in file.relative_to(root).with_suffix("").parts if part != "__init__"]
        if NOT_IMPORTED.isdisjoint(parts):
            module = import_module(".".join(parts))
            for name in {*defined_in(file), *vars(module).get("__all__", ())}:
                found[f"{module.__name__}:{name}"] = parts_of(getattr(module, name))
    return found


def defined_in(file):
    for node in ast.parse(file.read_text("utf-8")).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        names = (getattr(target, "name", getattr(target, "id", "_")) for target in targets)
        if not isinstance(node, ast.For):
            # A single letter is a type variable.
            yield from (name for name in names if not name.startswith("_") and len(name) > 1)


def parts_of(value):
    if inspect.isfunction(value) or hasattr(value, "cache_info"):
        return arguments_of(value)
    if not inspect.isclass(value):
        return []
    if issubclass(value, Exception):
        return [f"<{base.__name__}" for base in value.__mro__[1:-3]]
    ours = [base for base in value.__mro__ if base.__module__.partition(".")[0] in PACKAGES]
    parts = [f".{name}" for name in {name for base in ours for name in vars(base)} if not name.startswith("_")]
    if issubclass(value, Model) and not value._meta.abstract:
        own = set(dir(value.objects)) - set(dir(value._base_manager))
        parts += [f".objects.{name}" for name in own if not name.startswith("_")]
    return sorted(parts)


def arguments_of(function):
    """`0:user` can be given by place or by name, and `actor` by name only. `actor!` must be given."""
    parts = []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            parts.append("*" if each.kind == each.VAR_POSITIONAL else "**")
            # `**details: Unpack[Details]` names its keywords.
            for keywords in getattr(each.annotation, "__args__", ()):
                parts += getattr(keywords, "__annotations__", ())
        else:
            name = each.name if each.kind == each.KEYWORD_ONLY else f"{place}:{each.name}"
            parts.append(f"{name}!" if each.default is each.empty else name)
    return parts

"""An import hook that serves the old paths in `lms.renamed`."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from lms.renamed import RENAMED

_LISTED = {old.partition(":")[0] for old in RENAMED}


def install() -> None:
    sys.meta_path.insert(0, OldPathFinder())
    for name in _LISTED & sys.modules.keys():
        _forward_old_names(sys.modules[name])


def new_module(old: str) -> str | None:
    """Where a whole module went, by its own entry or by its package's."""
    package, _dot, name = old.rpartition(".")
    if old in RENAMED or not package:
        return RENAMED.get(old)
    return (moved := new_module(package)) and f"{moved}.{name}"


class OldPathFinder:
    def find_spec(self, name: str, path: Any = None, target: ModuleType | None = None) -> ModuleSpec | None:
        if moved := new_module(name):
            new = find_spec(moved)
            return new and ModuleSpec(name, _EMPTY, is_package=new.submodule_search_locations is not None)
        if name not in _LISTED:
            return None
        # A folder that holds only an earlier release's bytecode is found too, with no origin.
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _SourceLoader(name, spec.origin)
            return spec
        return ModuleSpec(name, _EMPTY, is_package=True)


class _SourceLoader(SourceFileLoader):
    """For a module that still exists, and has lost some names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward_old_names(module)


class _EmptyLoader(Loader):
    """For a module that is gone."""

    def exec_module(self, module: ModuleType) -> None:
        _forward_old_names(module)


_EMPTY = _EmptyLoader()


def _forward_old_names(module: ModuleType) -> None:
    old, moved = module.__name__, new_module(module.__name__)
    names = {key.partition(":")[2]: new for key, new in RENAMED.items() if key.startswith(f"{old}:")}

    def look_up(name: str) -> Any:
        if name in names:
            return resolve_name(names[name])
        if name == "__all__":
            return [each for each in (*vars(import_module(moved or old)), *names) if not each.startswith("_")]
        if moved and not name.startswith("__"):
            value = getattr(import_module(moved), name)
            # A package's modules are imported by their old paths, since they may have old names of their own.
            return import_module(f"{old}.{name}") if getattr(value, "__name__", "") == f"{moved}.{name}" else value
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = look_up
    if "__all__" in vars(module):
        module.__all__ = [*module.__all__, *names]  # type: ignore[attr-defined]

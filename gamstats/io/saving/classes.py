"""The classes that a file may ask for: this package's own dataclasses, found by name."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import importlib
import pkgutil
import sys
from collections.abc import Collection, Mapping
from typing import Any

from gamstats.errors import GamstatsError

_PACKAGE = __name__.partition(".")[0]


def is_storable(kind: object) -> bool:
    return (
        isinstance(kind, type)
        and dataclasses.is_dataclass(kind)
        and kind.__module__.partition(".")[0] == _PACKAGE
        and getattr(sys.modules[kind.__module__], kind.__name__, None) is kind
    )


def find_class(name: str, module: str, fields: Collection[str]) -> type:
    """The class of this name. Where it was, and its fields, only tell namesakes apart."""
    known = _class_in(module, name)
    if known is not None and _accepts(known, fields):
        candidates = [known]
    else:
        candidates = [kind for kind in storable_classes() if kind.__name__ == name]
    fitting = [kind for kind in candidates if _accepts(kind, fields)]
    fitting = [kind for kind in fitting if kind.__module__ == module] or fitting
    fitting = [kind for kind in fitting if len(dataclasses.fields(kind)) == len(fields)] or fitting
    if len(fitting) != 1:
        raise GamstatsError(
            f"It holds a {name} that this release of gamstats does not know. "
            "If a newer release wrote the file, upgrade gamstats."
        )
    return fitting[0]


def _class_in(module: str, name: str) -> type | None:
    """Looking there first spares importing the whole package."""
    if module.partition(".")[0] != _PACKAGE:
        return None
    try:
        found = vars(importlib.import_module(module)).get(name)
    except ImportError:
        return None
    return found if is_storable(found) else None


def construct(kind: type, values: Mapping[str, Any]) -> Any:
    """Set the fields as they were stored, without running the constructor."""
    instance: Any = object.__new__(kind)
    for field in dataclasses.fields(kind):
        value = values[field.name] if field.name in values else _default(field)
        object.__setattr__(instance, field.name, value)
    return instance


def _required_fields(kind: type) -> set[str]:
    return {
        field.name
        for field in dataclasses.fields(kind)
        if field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING
    }


@functools.cache
def storable_classes() -> frozenset[type]:
    found: set[type] = set()
    for module in pkgutil.walk_packages(sys.modules[_PACKAGE].__path__, f"{_PACKAGE}."):
        with contextlib.suppress(ImportError):  # of a module that needs an extra
            found.update(filter(is_storable, vars(importlib.import_module(module.name)).values()))
    return frozenset(found)


def _accepts(kind: type, fields: Collection[str]) -> bool:
    return _required_fields(kind) <= set(fields) <= {f.name for f in dataclasses.fields(kind)}


def _default(field: dataclasses.Field[Any]) -> Any:
    return (
        field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    )

"""Bring the manifests of older files up to the current format.

A stored class can move between modules, or gain a field with a default, without a new format.
Anything else (a renamed class or field, a new required field, a changed meaning) needs one: append
to `MIGRATIONS` a function that rewrites the manifest in place. docs/saving.md has an example.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

Manifest = dict[str, Any]

# MIGRATIONS[0] turns format 1 into format 2, and so on.
MIGRATIONS: tuple[Callable[[Manifest], None], ...] = ()
FORMAT_VERSION = len(MIGRATIONS) + 1


def migrate(manifest: Manifest) -> None:
    for step in MIGRATIONS[manifest["format_version"] - 1 :]:
        step(manifest)


def rename_class(manifest: Manifest, old: str, new: str, module: str | None = None) -> None:
    """Give the old `module` too if another stored class has the same name."""
    for entry in manifest["objects"]:
        if entry["class"] == old and module in (None, entry["module"]):
            entry["class"] = new


def rename_field(manifest: Manifest, classes: list[str], old: str, new: str | None) -> None:
    """Rename a field or a remembered result, or with None drop it. List every subclass."""
    for entry in manifest["objects"]:
        for values in (entry["fields"], entry.get("remembered", {})):
            if entry["class"] in classes and old in values:
                value = values.pop(old)
                values.update({} if new is None else {new: value})

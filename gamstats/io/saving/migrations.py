"""Bring the manifests of older files up to the current format.

A stored class can move between modules, or gain a field with a default, without a new format.
Anything else (a renamed class or field, a new required field, a changed meaning) needs one: append
a function that rewrites, in place, the manifest's `objects`: its classes' names and fields.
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

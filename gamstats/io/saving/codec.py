"""Between a graph of dataclasses and JSON, with the arrays set aside.

JSON's own values stand for themselves. Any other is an object with one key, which says its kind.
Each dataclass is stored once, in a list where it follows all that it refers to.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gamstats.errors import GamstatsError
from gamstats.io.saving.absent import Absent
from gamstats.io.saving.classes import construct, find_class, is_storable
from gamstats.io.saving.plain import FORMS


class Unstorable(GamstatsError):
    """Raised for a value that is not data, such as a function."""


class Encoder:
    """Stores everything. A subclass may swap or add to what an object holds."""

    def __init__(self, add_array: Callable[[NDArray[Any]], str]) -> None:
        self.objects: list[dict[str, Any]] = []
        self._add_array = add_array
        self._seen: dict[int, tuple[int, object]] = {}  # Holding the object keeps its id unique.

    def encode(self, value: Any) -> Any:
        if value is None or type(value) in (bool, int) or isinstance(value, str):
            return value
        if type(value) is float and math.isfinite(value):
            return value
        if isinstance(value, Absent):
            return {"absent": value.absent_name}
        if is_storable(type(value)):
            return {"object": self._position(value)}
        if isinstance(value, list):
            return [self.encode(item) for item in value]
        if isinstance(value, dict) and all(isinstance(key, str) for key in value):
            return {"dict": self._encode_entries(value)}
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return {"array": [self._add_array(value), list(value.shape)]}
        for tag, form in FORMS.items():
            if isinstance(value, form.types) and not hasattr(type(value), "_fields"):
                return {tag: [self.encode(part) for part in form.split(value)]}
        raise Unstorable(f"It holds a {type(value).__name__}, which is not data.")

    def encode_entry(self, key: str, value: Any) -> Any:
        """A field of a dataclass, or an entry of a dict."""
        return self.encode(value)

    def remembered(self, instance: Any) -> dict[str, Any]:
        """Attributes to store besides the fields."""
        return {}

    def _encode_entries(self, entries: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self.encode_entry(key, value) for key, value in entries.items()}

    def _position(self, instance: Any) -> int:
        if id(instance) not in self._seen:
            kind = type(instance)
            fields = {f.name: getattr(instance, f.name) for f in dataclasses.fields(kind)}
            entry: dict[str, Any] = {"class": kind.__name__, "module": kind.__module__}
            entry["fields"] = self._encode_entries(fields)
            if remembered := self.remembered(instance):
                entry["remembered"] = self._encode_entries(remembered)
            self._seen[id(instance)] = (len(self.objects), instance)
            self.objects.append(entry)
        return self._seen[id(instance)][0]


def can_store(value: object) -> bool:
    try:
        Encoder(lambda array: "").encode(value)
    except Unstorable:
        return False
    return True


class Decoder:
    """`supply(value)` sees each object and each `Absent`, and may swap it for the user's own."""

    def __init__(self, array: Callable[[str], NDArray[Any]], supply: Callable[[Any], Any]) -> None:
        self._objects: list[Any] = []
        self._array = array
        self._supply = supply

    def add_object(self, entry: Mapping[str, Any]) -> None:
        kind = find_class(entry["class"], entry["module"], entry["fields"])
        instance = construct(kind, self._decode_entries(entry["fields"]))
        for name, value in self._decode_entries(entry.get("remembered", {})).items():
            vars(instance)[name] = value
        self._objects.append(self._supply(instance))

    def decode(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self.decode(item) for item in node]
        if not isinstance(node, dict):
            return node
        ((tag, content),) = node.items()
        match tag:
            case "object":
                return self._objects[content]
            case "absent":
                return self._supply(Absent(content))
            case "dict":
                return self._decode_entries(content)
            case "array":
                return self._array(content[0]).reshape(content[1])
        return FORMS[tag].join(*self.decode(content))

    def _decode_entries(self, entries: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self.decode(node) for key, node in entries.items()}

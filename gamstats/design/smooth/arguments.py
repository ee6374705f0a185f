"""The values of the named arguments of a smooth."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from gamstats.errors import GamstatsError, suggestion
from gamstats.formula.syntax import Call, Keyword, Node, Number, Text, error_at, is_call

Constant: TypeAlias = Callable[[Node], object]

_KEYWORDS = {"TRUE": True, "FALSE": False, "NULL": None, "NA": None}


@dataclass(frozen=True)
class Arguments:
    """The named arguments of the term `label`. NULL and NA both read as None."""

    label: str
    nodes: Mapping[str, Node]
    constant: Constant

    def refusal(self, name: str, requirement: str) -> GamstatsError:
        return error_at(self.nodes[name], f"{self.label}: {name} must be {requirement}.")

    def value(self, name: str) -> Any:
        return self._evaluate(self.nodes[name]) if name in self.nodes else None

    def _evaluate(self, node: Node) -> Any:
        if isinstance(node, Number | Text):
            return node.value
        if isinstance(node, Keyword) and node.word in _KEYWORDS:
            return _KEYWORDS[node.word]
        return self._collect(node) if is_call(node, "c", "list") else self.constant(node)

    def _collect(self, call: Call) -> Any:
        values = [self._evaluate(argument) for argument in call.arguments]
        if call.names and all(call.names):
            return dict(zip(call.names, values, strict=True))
        if call.function == "list":
            return values
        return [element for value in values for element in elements(value)]

    def vector(self, name: str) -> list[Any]:
        value = self.value(name)
        return [] if value is None else elements(value)

    def integers(self, name: str, values: list[Any] | None = None) -> tuple[int | None, ...]:
        values = self.vector(name) if values is None else values
        if not all(v is None or (is_number(v) and v == int(v)) for v in values):
            raise self.refusal(name, "whole numbers")
        return tuple(None if v is None else int(v) for v in values)

    def numbers(self, name: str, values: list[Any] | None = None) -> tuple[float, ...]:
        values = self.vector(name) if values is None else values
        if not all(map(is_number, values)):
            raise self.refusal(name, "finite numbers")
        return tuple(map(float, values))

    def flags(self, name: str) -> tuple[bool, ...]:
        values = self.vector(name)
        if not all(is_number(value) and value in (0, 1) for value in values):
            raise self.refusal(name, "TRUE or FALSE")
        return tuple(map(bool, values))

    def each(self, name: str, values: Any, count: int, default: Any) -> list[Any]:
        """One value for each of `count` margins, from none, one or that many."""
        if len(values) > 1 and len(values) != count:
            raise self.refusal(name, "one value" + (f", or {count}: one a margin" * (count > 1)))
        return list(values) if len(values) > 1 else [values[0] if values else default] * count


def read_arguments(call: Call, label: str, known: Sequence[str], constant: Constant) -> Arguments:
    """The call's named arguments, which must be among `known`."""
    for name, node in call.keywords.items():
        if name not in known:
            raise error_at(
                node,
                f"{label}: {call.function}() has no argument {name!r}.{suggestion(name, known)} "
                f"It takes {', '.join(each for each in known if each != 'lambda')}.",
            )
    return Arguments(label, call.keywords, constant)


def is_number(value: object) -> bool:
    return isinstance(value, float | Real) and math.isfinite(value)


def elements(value: Any) -> list[Any]:
    """A scalar, array or sequence as a list of plain values, with None for NaN."""
    if hasattr(value, "tolist"):
        value = np.ravel(value).tolist()
    items = value if isinstance(value, list | tuple | range) else [value]
    plain = (item.item() if isinstance(item, np.generic) else item for item in items)
    return [None if isinstance(item, float) and math.isnan(item) else item for item in plain]

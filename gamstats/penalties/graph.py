"""Penalties on the differences between a factor's levels, along their order or a graph's edges."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import listed, warn
from gamstats.penalties.request import PenaltyRequest, TermPenalty

_FORMS = (
    "graph must be pairs of levels (a list, or a table of two columns; a third holds positive "
    "weights), a dict of neighbours, or a square adjacency table. Pass it through env."
)


@dataclass(frozen=True, eq=False)
class OnEdges(TermPenalty):
    """D has a row for each of `edges`, which are pairs of positions among `levels`."""

    levels: tuple[str, ...]
    edges: IntArray

    options = ("graph",)
    on_levels = True
    #: The power of v in g, so that an edge's weight multiplies g itself.
    power: ClassVar[int] = 1

    @classmethod
    def learn(cls, request: PenaltyRequest) -> Self:
        levels = request.levels
        edges, weights = _edges(request)
        matrix = np.zeros((len(edges), len(levels)))
        for end, sign in enumerate((-1, 1)):
            matrix[np.arange(len(edges)), edges[:, end]] = sign * weights ** (1 / cls.power)
        labels = tuple(f"{levels[b]} - {levels[a]}" for a, b in edges)
        return cls(matrix[:, -len(request.column_names) :], labels, levels, edges)


def _edges(request: PenaltyRequest) -> tuple[IntArray, FloatArray]:
    count, graph = len(request.levels), request.options.get("graph")
    if graph is None:
        return np.column_stack([np.arange(count - 1), np.arange(1, count)]), np.ones(count - 1)
    position = {level: code for code, level in enumerate(request.levels)}
    named = _named_edges(graph, request)
    found: dict[tuple[int, ...], float] = {}
    for first, second, weight in named:
        if first != second and first in position and second in position:
            pair = tuple(sorted((position[first], position[second])))
            if found.setdefault(pair, weight) != weight:
                raise request.refusal(
                    f"graph joins {first} and {second} with two weights. Give one."
                )
    absent = dict.fromkeys(name for edge in named for name in edge[:2] if name not in position)
    _check_cover(request, list(absent), {code for pair in found for code in pair})
    return np.array(list(found), dtype=np.intp), np.array(list(found.values()))


def _check_cover(request: PenaltyRequest, absent: list[Any], joined: set[int]) -> None:
    if not joined:
        raise request.refusal(
            f"no edge of graph joins two of the levels {listed(request.levels)}. Name the ends of "
            f"edges by level{f', not as {listed(absent)}' if absent else ''}."
        )
    if absent:
        warn(
            f"{request.label}: no row has {listed(absent)}, so graph's edges to them are left out."
        )
    if alone := [level for code, level in enumerate(request.levels) if code not in joined]:
        warn(f"{request.label}: graph gives {listed(alone)} no neighbour, and so no penalty.")


def _named_edges(graph: Any, request: PenaltyRequest) -> list[tuple[str, str, float]]:
    try:
        edges = [_named_edge(*row) for row in _rows(graph)]
    except (TypeError, ValueError):
        raise request.refusal(_FORMS) from None
    if not all(0 < weight < np.inf for _, _, weight in edges):
        raise request.refusal(_FORMS)
    return edges


def _named_edge(first: object, second: object, weight: Any = 1.0) -> tuple[str, str, float]:
    return _name(first), _name(second), float(weight)


def _rows(graph: Any) -> Iterable[Any]:
    if isinstance(graph, pd.DataFrame):
        if set(map(_name, graph.index)) != set(map(_name, graph.columns)) or len(graph) < 3:
            return list(graph.itertuples(index=False))
        return [(a, b, weight) for b in graph for a, weight in graph[b].items() if weight]
    if isinstance(graph, Mapping):
        return [(a, b) for a, others in graph.items() for b in _several(others)]
    return [_several(edge) for edge in getattr(graph, "edges", graph)]


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _name(level: object) -> str:
    """As a factor names it: 3 and 3.0 are both "3"."""
    return f"{float(level):.15g}" if isinstance(level, Real) else str(level)

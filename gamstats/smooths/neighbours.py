"""Neighbour lists of regions, and the penalty that they imply."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError


def region_name(region: object) -> str:
    """A region as the level of a factor, in which 3 and 3.0 are both "3"."""
    return f"{float(region):.15g}" if isinstance(region, Real) else str(region)


def laplacian(neighbours: Mapping[Any, Any], label: str) -> FloatArray:
    """The matrix of Σ (β_i - β_j)² over pairs of neighbours.

    A neighbour is given by its key. A number is otherwise its position, from 1 as in R.
    """
    names = [region_name(region) for region in neighbours]
    position: dict[Any, int] = {i + 1: i for i in range(len(names))}
    if all(isinstance(region, Real) for region in neighbours):
        position = {}
    position |= {
        key: i for i, pair in enumerate(zip(neighbours, names, strict=True)) for key in pair
    }
    adjacent = np.zeros((len(names), len(names)))
    for i, others in enumerate(neighbours.values()):
        several = isinstance(others, Iterable) and not isinstance(others, str)
        for other in others if several else [others]:
            if not isinstance(other, Hashable) or other not in position:
                raise GamstatsError(
                    f"{label}: the neighbour {other!r} of region {names[i]} is not a region in "
                    "xt$nb. Give neighbours by name, or by position counting from 1."
                )
            adjacent[i, position[other]] = 1.0
    np.fill_diagonal(adjacent, 0.0)
    _check_mutual(adjacent, names, label)
    return np.asarray(np.diag(adjacent.sum(axis=1)) - adjacent)


def _check_mutual(adjacent: FloatArray, names: list[str], label: str) -> None:
    if not adjacent.any():
        raise GamstatsError(f"{label}: no region has a neighbour. Use bs='re' instead.")
    for i, j in np.argwhere(adjacent > adjacent.T)[:1].tolist():
        raise GamstatsError(
            f"{label}: in xt$nb, {names[j]} is a neighbour of {names[i]} but not the reverse. "
            "List each pair both ways."
        )


def touching(polygons: Mapping[Any, Any], label: str) -> dict[str, set[str]]:
    """The neighbour list in which regions that share a vertex are neighbours."""
    at_vertex: defaultdict[tuple[float, ...], set[str]] = defaultdict(set)
    for region, polygon in polygons.items():
        try:
            vertices = np.asarray(polygon, dtype=np.float64)
        except (TypeError, ValueError):
            vertices = np.empty(0)
        if vertices.ndim != 2 or vertices.shape[1] != 2:
            raise GamstatsError(f"{label}: xt$polys needs two columns of vertices for {region}.")
        for vertex in vertices[np.isfinite(vertices).all(axis=1)].tolist():
            at_vertex[tuple(vertex)].add(region_name(region))
    neighbours: dict[str, set[str]] = {region_name(region): set() for region in polygons}
    for regions in at_vertex.values():
        for region in regions:
            neighbours[region] |= regions - {region}
    return neighbours

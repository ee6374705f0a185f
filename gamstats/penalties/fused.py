"""fused(factor, graph=): Σ |β_a − β_b| over neighbours (Tibshirani and others 2005).

On a graph this is the network lasso of Hallac, Leskovec and Boyd (2015).
"""

from __future__ import annotations

from dataclasses import dataclass

from gamstats.arrays import BoolArray
from gamstats.penalties.components import leaders
from gamstats.penalties.graph import OnEdges
from gamstats.penalties.norms import Absolute


@dataclass(frozen=True, eq=False)
class Fused(OnEdges, Absolute):
    function = "fused"

    def describe(self, pinned: BoolArray) -> list[tuple[str, list[str]]]:
        groups: dict[int, list[str]] = {}
        leader = leaders(len(self.levels), self.edges[pinned])
        for level, first in zip(self.levels, leader.tolist(), strict=True):
            groups.setdefault(first, []).append(level)
        merged = [("merged", group) for group in groups.values() if len(group) > 1]
        return [*merged, ("apart", [group[0] for group in groups.values() if len(group) == 1])]

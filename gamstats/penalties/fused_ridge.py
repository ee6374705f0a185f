"""fused_ridge(factor, graph=): Σ (β_a − β_b)² / 2 over neighbours. It never merges levels."""

from __future__ import annotations

from dataclasses import dataclass

from gamstats.penalties.graph import OnEdges
from gamstats.penalties.norms import Square


@dataclass(frozen=True, eq=False)
class FusedRidge(OnEdges, Square):
    function = "fused_ridge"
    power = 2

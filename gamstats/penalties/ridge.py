"""ridge(terms): Σ (β_j sd_j)² / 2."""

from __future__ import annotations

from dataclasses import dataclass

from gamstats.penalties.norms import Square
from gamstats.penalties.scaling import Columnwise


@dataclass(frozen=True, eq=False)
class Ridge(Columnwise, Square):
    function = "ridge"
    power = 2

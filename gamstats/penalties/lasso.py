"""lasso(terms): Σ |β_j| sd_j (Tibshirani 1996)."""

from __future__ import annotations

from dataclasses import dataclass

from gamstats.arrays import BoolArray
from gamstats.penalties.norms import Absolute
from gamstats.penalties.scaling import Columnwise


@dataclass(frozen=True, eq=False)
class Lasso(Columnwise, Absolute):
    function = "lasso"

    def describe(self, pinned: BoolArray) -> list[tuple[str, list[str]]]:
        return [("kept", self.labelled(~pinned)), ("dropped", self.labelled(pinned))]

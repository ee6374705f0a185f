"""Trend filtering: the total variation of a curve's highest derivative (Tibshirani 2014)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from gamstats.arrays import BoolArray, FloatArray
from gamstats.penalties.norms import Absolute


@dataclass(frozen=True, eq=False)
class Trend(Absolute):
    """Each row of D is the jump in that derivative at one place."""

    @classmethod
    def of(cls, jumps: FloatArray, places: FloatArray) -> Self:
        return cls(jumps, tuple(f"{place:.7g}" for place in places))

    def describe(self, pinned: BoolArray) -> list[tuple[str, list[str]]]:
        return [("changes at", self.labelled(~pinned))]

"""bounded(terms, lower=, upper=): sign and box constraints on coefficients."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from gamstats.arrays import BoolArray
from gamstats.penalties.norms import Interval
from gamstats.penalties.request import PenaltyRequest, TermPenalty


@dataclass(frozen=True, eq=False)
class Bounded(Interval, TermPenalty):
    function = "bounded"
    options = ("lower", "upper")

    @classmethod
    def learn(cls, request: PenaltyRequest) -> Self:
        if all(request.options.get(name) is None for name in cls.options):
            raise request.refusal("no bound is given. Give lower, upper or both, as in lower=0.")
        lower, upper = request.per_column("lower", -np.inf), request.per_column("upper", np.inf)
        for j in np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf)):
            raise request.refusal(
                f"no coefficient of {request.column_names[j]} lies between lower={lower[j]:g} and "
                f"upper={upper[j]:g}. Correct the bounds."
            )
        return cls(np.eye(len(lower)), request.column_names, lower, upper)

    def describe(self, pinned: BoolArray) -> list[tuple[str, list[str]]]:
        return [("at a bound", self.labelled(pinned))]

"""Counts of events beside their cumulative hazards.

Under any independent censoring their difference is a martingale: its mean is zero, and its variance
is the mean of the cumulative hazard.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.survival.fit import SurvivalFit


@dataclass(frozen=True, eq=False)
class EventCounts:
    """Each cluster's first row, sums and mean weight. Without clusters each row is one."""

    rows: IntArray
    observed: FloatArray
    expected: FloatArray
    weights: FloatArray

    @classmethod
    def of(cls, fit: SurvivalFit) -> EventCounts:
        times, kept = fit.times, np.flatnonzero(fit.times.weights)
        labels = kept if fit.cluster is None else fit.cluster[kept]
        _, firsts, units, sizes = np.unique(labels, True, True, True)
        observed, expected, weights = (
            np.asarray(np.bincount(units, values[kept]), dtype=np.float64)
            for values in (times.status, fit.expected_events, times.weights)
        )
        return cls(kept[firsts], observed, expected, weights / sizes)

    @property
    def squares(self) -> FloatArray:
        return np.square(self.observed - self.expected)

    @property
    def ratio(self) -> float:
        """Of the squared residuals to their variances: near one if the model is right."""
        return float(self.weights @ self.squares / (self.weights @ self.expected))

"""Tests by the three bootstrap confidence regions of Olive (2018)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.inference.resampling.shorth import inflated_level, rank_of


def region_tests(estimate: FloatArray, replicates: FloatArray, level: float) -> pd.DataFrame:
    """Whether each region holds zero. `replicates` is (B, g), and distances are Mahalanobis."""
    count, g = replicates.shape
    if count <= 2 * g:
        raise GamstatsError(f"{count} replicates are too few for {g} quantities. Use B={50 * g}.")
    mean, metric = replicates.mean(axis=0), _Metric(replicates)
    rank = rank_of(inflated_level(level, g / count), count)
    rows = {}
    for name, centre, around in (
        ("prediction region", mean, mean),
        ("Bickel and Ren", estimate, estimate),
        ("hybrid", estimate, mean),
    ):
        distance = float(metric.distances(centre[None])[0])
        spread = np.sort(metric.distances(replicates - around))
        # With many replicates exactly at the hypothesis, distances tie but for rounding.
        beyond, cutoff = spread >= distance * (1 - 1e-10), spread[rank - 1]
        rows[name] = distance, cutoff, (beyond.sum() + 1) / (count + 1), not beyond[rank - 1]
    names = ["distance", "cutoff", "p-value", "reject"]
    return pd.DataFrame(list(rows.values()), list(rows), names)


class _Metric:
    """A direction in which the replicates never vary, as for a term never selected, is endless."""

    def __init__(self, replicates: FloatArray) -> None:
        spreads = replicates.std(axis=0)
        self.units = np.where(spreads > 0, spreads, 1.0)
        covariance = np.atleast_2d(np.cov(replicates / self.units, rowvar=False))
        self.variances, self.axes = np.linalg.eigh(covariance)

    def distances(self, differences: FloatArray) -> FloatArray:
        squares, varies = ((differences / self.units) @ self.axes) ** 2, self.variances > 1e-12
        within = np.sqrt(squares[:, varies] @ (1 / self.variances[varies]))
        return np.where((squares[:, ~varies] > 1e-10).any(axis=1), np.inf, within)

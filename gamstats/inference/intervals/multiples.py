"""How many standard errors an interval spans, and what a p-value becomes, within a family."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import one_of
from gamstats.inference.distributions import (
    checked_level,
    critical_radius,
    critical_t,
    f_p,
    two_sided_p,
)

FOR_INTERVALS = ("none", "bonferroni", "scheffe")
FOR_TESTS = (*FOR_INTERVALS, "holm")
FOR_PAIRS = (*FOR_TESTS, "tukey")


@dataclass(frozen=True)
class Simultaneity:
    """An adjustment for `count` estimates that span `dimension` dimensions.

    Tukey's is for all the differences among `dimension` + 1 means.
    """

    method: str
    count: int
    dimension: int

    @classmethod
    def of(
        cls, adjust: str, count: int, dimension: int, methods: tuple[str, ...] = FOR_INTERVALS
    ) -> Simultaneity:
        name = str(adjust).lower().replace("é", "e")
        return cls(one_of("adjust", name, methods), max(count, 1), max(dimension, 1))

    def multiple(self, level: float, df: float) -> float:
        """Holm's method has no intervals of its own, and borrows Bonferroni's."""
        level = checked_level(level)
        if self.method == "none" or self.count == 1:
            return critical_t(level, df)
        if self.method == "scheffe":
            return critical_radius(level, self.dimension, df)
        if self.method == "tukey":
            from scipy.stats import studentized_range

            return float(studentized_range.ppf(level, self.dimension + 1, df)) / math.sqrt(2)
        return critical_t(1 - (1 - level) / self.count, df)

    def p_values(self, statistics: FloatArray, df: float) -> FloatArray:
        plain = two_sided_p(statistics, df)
        bonferroni = np.minimum(plain * self.count, 1)
        if self.method == "scheffe":
            return f_p(statistics**2 / self.dimension, self.dimension, df)
        if self.method == "holm":
            order, stepped = np.argsort(plain), np.empty(len(plain))
            stepped[order] = np.maximum.accumulate(plain[order] * np.arange(len(plain), 0, -1))
            return np.minimum(stepped, 1)
        if self.method == "tukey":
            # Far out the integral is only rounding, while Bonferroni's bound becomes exact.
            near, tails = bonferroni > 1e-8, bonferroni.copy()
            tails[near] = _range_tail(
                np.abs(statistics[near]) * math.sqrt(2), self.dimension + 1, df
            )
            return np.clip(tails, plain, bonferroni)
        return plain if self.method == "none" else bonferroni

    def notes(self) -> list[str]:
        if self.method == "none":
            return []
        name, among = self.method.capitalize(), f"{self.count} estimate{'s' * (self.count > 1)}"
        if self.method == "holm":
            return [f"Adjusted for {among}: p-values by Holm's method, limits by Bonferroni's."]
        return [f"P-values and limits are adjusted for {among} by {name}'s method."]


def _range_tail(ranges: FloatArray, n_means: int, df: float) -> FloatArray:
    from scipy.stats import studentized_range

    return np.asarray(studentized_range.sf(ranges, n_means, df))

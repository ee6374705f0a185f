"""What Cox and parametric survival fits share."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.likelihoods.fit import LikelihoodFit
from gamstats.fitting.survival.times import Grouped, Times


@dataclass(frozen=True, eq=False, repr=False)
class SurvivalFit(LikelihoodFit):
    """A fit to censored times.

    Attributes
    ----------
    cluster : the code of each row's cluster.
    robust : the sandwich covariance, if it is the one in use.
    centre : the row of the design from which terms are measured.
    """

    cluster: IntArray | None
    robust: FloatArray | None
    strata_levels: tuple[str, ...]
    centre: FloatArray

    @cached_property
    def grouped(self) -> Grouped:
        return Grouped.of(self.written)

    @cached_property
    def times(self) -> Times:
        return Times.of(self.model, self.grouped.strata_in(self.model.frame.variables))

    @property
    def covariance(self) -> FloatArray:
        return self.estimate.cov_unscaled if self.robust is None else self.robust

    @cached_property
    def term_columns(self) -> dict[str, IntArray]:
        return {k: v for k, v in super().term_columns.items() if k not in self.grouped.labels}

    def mismatch(self, other: Self) -> str | None:
        if (self.times.status != other.times.status).any():
            return "They have different events. Fit all to the same response."
        return None

    @property
    def ratio_obstacle(self) -> str | None:
        if self.robust is None:
            return None
        return (
            "Likelihood-ratio tests assume independent rows with exact weights, but this fit has "
            "robust standard errors. Use the Wald tests of Anova or summary, or robust=False."
        )

    @property
    def _runaway_cause(self) -> str:
        return "as when a group has no events, or a covariate orders the times perfectly."

    @abstractmethod
    def row_scores(self, beta: FloatArray) -> FloatArray:
        """Each row's share of the score, (n, p), without the weights."""

    @property
    @abstractmethod
    def expected_events(self) -> FloatArray:
        """Each row's fitted cumulative hazard over its time at risk."""

    @abstractmethod
    def time_quantiles(self, chances: FloatArray) -> FloatArray:
        """The times by which the rows have had their events with these chances, (k, n)."""

    def by_cluster(self, values: FloatArray) -> FloatArray:
        """Weighted sums of rows within the clusters. Without clusters each row is one."""
        weighted = (values.T * self.times.weights).T
        if self.cluster is None:
            return weighted
        sums = np.zeros((self.cluster.max() + 1, *values.shape[1:]))
        np.add.at(sums, self.cluster, weighted)
        return sums

    def sandwich(self) -> FloatArray:
        """The infinitesimal jackknife's covariance (Lin and Wei 1989)."""
        changes = self.by_cluster(self.row_scores(self.estimate.beta)) @ self.estimate.cov_unscaled
        return np.asarray(changes.T @ changes)

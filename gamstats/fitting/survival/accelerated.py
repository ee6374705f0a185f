"""Accelerated failure time models: y = η + σe, where y is the time or its logarithm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.design.model import ModelData
from gamstats.errors import GamstatsError
from gamstats.fitting.likelihoods.estimate import LikelihoodEstimate, maximize
from gamstats.fitting.likelihoods.rowwise import RowTerms, RowwiseLikelihood
from gamstats.fitting.survival.distributions import DISTRIBUTIONS, Distribution
from gamstats.fitting.survival.fit import SurvivalFit
from gamstats.fitting.survival.times import Times
from gamstats.matrix import Banded, Dense, Design


@dataclass(frozen=True, eq=False)
class AcceleratedLikelihood(RowwiseLikelihood):
    """The predictors are η and log σ. The latter's design is empty if σ is fixed."""

    distribution: Distribution
    y: FloatArray
    status: BoolArray

    @classmethod
    def of(
        cls, design: Design, offset: FloatArray | None, times: Times, dist: str, scale: float
    ) -> AcceleratedLikelihood:
        """A `scale` of zero is estimated, for each stratum."""
        n, strata, distribution = design.n_rows, times.strata, DISTRIBUTIONS[dist]
        block = Dense(np.ones(n))
        blocks = (block if strata is None else Banded(strata.codes, None, len(strata.levels)),)
        designs = design.compacted(), Design(() if scale else blocks, n)
        offsets = 0.0 if offset is None else offset, float(np.log(scale or 1.0))
        y = distribution.from_time(times.time)
        return cls(designs, offsets, times.weights, distribution, y, times.status)

    def terms(self, etas: Sequence[FloatArray]) -> RowTerms:
        eta, log_scale = etas
        precision = np.exp(-log_scale)
        z = (self.y - eta) * precision
        value, slope, bend = self.distribution.law.slopes(z, self.status)
        jacobian = log_scale + self.y if self.distribution.logged else log_scale
        mixed = slope + z * bend
        return RowTerms(
            value - self.status * jacobian,
            (-slope * precision, -slope * z - self.status),
            {(0, 0): bend * precision**2, (0, 1): mixed * precision, (1, 1): mixed * z},
        )

    def precisions(self, etas: Sequence[FloatArray]) -> Sequence[FloatArray | float]:
        return np.exp(-2 * etas[1]), 1.0

    def start(self, n_parametric: int) -> FloatArray:
        """Least squares on the first columns, as if no row were censored."""
        law, weights = self.distribution.law, self.weights
        design, y = self.designs[0].select(np.arange(n_parametric)), self.y - self.offsets[0]
        beta = np.zeros(self.spans[1].stop)
        if n_parametric:
            gram = design.gram(weights)
            sizes = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1.0))
            right = design.rmatvec(weights * y) / sizes
            beta[:n_parametric] = np.linalg.lstsq(gram / np.outer(sizes, sizes), right)[0] / sizes
        errors = y - design.matvec(beta[:n_parametric])
        spread = np.sqrt(np.average(errors**2, weights=weights) / law.variance)
        # Wide enough that no outlier overflows, and never zero.
        beta[self.spans[1]] = np.log(max(spread, np.abs(errors).max() / 10, 1e-3 * y.std()) or 1)
        return beta


@dataclass(frozen=True, eq=False, repr=False)
class AcceleratedFit(SurvivalFit):
    """`fixed_scale` is σ, or zero if it is estimated: then for each stratum."""

    dist: str
    fixed_scale: float

    @property
    def distribution(self) -> Distribution:
        return DISTRIBUTIONS[self.dist]

    @cached_property
    def likelihood(self) -> AcceleratedLikelihood:
        return self._likelihood_of(self.model.design)

    def _likelihood_of(self, design: Design) -> AcceleratedLikelihood:
        return AcceleratedLikelihood.of(
            design, self.model.offset, self.times, self.dist, self.fixed_scale
        )

    @property
    def names(self) -> tuple[str, ...]:
        scales = [f"Log(scale[{level}])" for level in self.strata_levels] or ["Log(scale)"]
        return (*self.recipe.column_names, *([] if self.fixed_scale else scales))

    @property
    def covaried(self) -> IntArray:
        return np.arange(len(self.names))

    def start(self) -> FloatArray:
        return self.likelihood.start(int(self.recipe.intercept))

    @property
    def scales(self) -> FloatArray:
        """σ, for each stratum."""
        logs = self.estimate.beta[self.spans[0].stop :]
        return np.array([self.fixed_scale]) if self.fixed_scale else np.exp(logs)

    @cached_property
    def eta(self) -> FloatArray:
        return self.likelihood.predictors(self.estimate.beta)[0]

    @cached_property
    def null_estimate(self) -> LikelihoodEstimate:
        """Of the offset, the scales and an intercept: as in R, even if the model has none."""
        likelihood = self._likelihood_of(Design.of_array(np.ones(len(self.times.time))))
        return maximize(likelihood, likelihood.start(1), self.settings)

    def row_scores(self, beta: FloatArray) -> FloatArray:
        return self.likelihood.row_scores(beta)

    @property
    def expected_events(self) -> FloatArray:
        errors = (self.likelihood.y - self.eta) / self.scales[self.times.codes]
        return -self.distribution.law.log_survival(errors)

    def time_quantiles(self, chances: FloatArray) -> FloatArray:
        errors = self.scales[self.times.codes] * self.distribution.law.quantile(chances)
        return self.distribution.to_time(self.eta + errors)

    def caveat(self, larger: Self) -> str | None:
        ours, theirs = self.distribution, larger.distribution
        if (ours.law, ours.logged) != (theirs.law, theirs.logged):
            return "neither distribution holds the other, so their test is not valid. Use AIC."
        return None

    def remarks(self) -> list[str]:
        if not self.fixed_scale and self.scales.min() < 1e-7 * self._typical_spread:
            return [
                "The scale runs to zero: the model fits the events (of a stratum, if there are "
                "any) exactly, so its numbers mean nothing. Use fewer terms, or fix scale=."
            ]
        return super().remarks()

    @cached_property
    def _typical_spread(self) -> float:
        return float(self.likelihood.y.std()) or 1.0


def check_times(model: ModelData, times: Times, dist: str, scale: float) -> None:
    """Refuse what `survreg` cannot fit."""
    label, distribution = model.recipe.response_label, DISTRIBUTIONS[dist]
    if times.entry is not None:
        raise GamstatsError(
            f"{label} has start and stop times, which survreg cannot fit. Use coxph."
        )
    if distribution.logged and (bad := times.time <= 0).any():
        raise GamstatsError(
            f"The response {label} has times that are zero or negative ({bad.sum()} of them; the "
            f"first is {times.time[bad][0]:.15g}), but the {distribution.title} distribution needs "
            "positive ones. Correct those rows, or use coxph or dist='gaussian'."
        )
    if times.strata is None:
        return
    if scale:
        raise GamstatsError(
            "strata() gives each group a scale of its own, but here the scale is fixed. "
            "Use the variable as an ordinary term, or estimate the scale."
        )
    counts = np.bincount(times.codes, times.events, len(times.strata.levels))
    if not counts.all():
        raise GamstatsError(
            f"The stratum {times.strata.levels[counts.argmin()]} has no events, so its scale "
            "cannot be estimated. Merge it with another."
        )

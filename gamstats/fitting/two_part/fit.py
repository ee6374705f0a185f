"""A hurdle or zero-inflated model with its estimate."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.families.links import Link
from gamstats.families.response import Response
from gamstats.fitting.likelihoods.fit import LikelihoodFit, columns_by_term
from gamstats.fitting.two_part.counts import THETAS, Counts
from gamstats.fitting.two_part.likelihood import TwoPartLikelihood

PARTS = ("count", "zero")
PREFIXES = ("count_", "zero_")


@dataclass(frozen=True, eq=False)
class Mixture:
    """For each row, a draw from `counts` at `eta` with probability `chance`, and otherwise zero."""

    counts: Counts
    eta: FloatArray
    chance: FloatArray

    @cached_property
    def mean(self) -> FloatArray:
        return self.chance * self.counts.family.mean(self.eta)

    @property
    def variance(self) -> FloatArray:
        family = self.counts.family
        within = family.variances(self._ones, self.eta)
        return self.chance * (within + (1 - self.chance) * family.mean(self.eta) ** 2)

    @property
    def _ones(self) -> Response:
        return Response(np.ones(len(self.eta)), np.ones(len(self.eta)))

    def masses(self, y: FloatArray) -> FloatArray:
        """Each row's probability of its own y."""
        least = float(self.counts.truncated)
        with np.errstate(all="ignore"):
            counted = np.exp(self.counts.log_masses(np.maximum(y, least), self.eta))
        return np.asarray(self.chance * counted * (y >= least) + (1 - self.chance) * (y == 0))

    def cdf(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The chances of a value below each y, and of one at or below it."""
        response = Response(np.maximum(y, 1), np.ones(len(y)))
        below = 1 - self.chance * (1 - self.counts.family.cdf(response, self.eta, 1.0)[0])
        below = np.where(y > 0, below, 0.0)
        return below, np.minimum(below + self.masses(y), 1)

    def take(self, rows: IntArray) -> Mixture:
        return Mixture(self.counts, self.eta[rows], self.chance[rows])

    def draw(self, rng: np.random.Generator) -> FloatArray:
        counts = self.counts.family.random(rng, self._ones, self.eta, 1.0)
        return counts * (rng.random(len(counts)) < self.chance)


@dataclass(frozen=True, eq=False, repr=False)
class TwoPartFit(LikelihoodFit):
    """`models` are those of the counts and of the zeros.

    `zero_dist` is only another name for `zero_link`. `largest` is the largest count seen.
    """

    is_hurdle: bool
    dist: str
    zero_dist: str
    zero_link: Link
    largest: float

    @cached_property
    def likelihood(self) -> TwoPartLikelihood:
        arguments = self.dist, self.zero_link, self.is_hurdle
        return TwoPartLikelihood.of(self.models, self.response, *arguments)

    @property
    def has_theta(self) -> bool:
        return THETAS[self.dist] is None

    @property
    def names(self) -> tuple[str, ...]:
        pairs = zip(PREFIXES, self.models, strict=True)
        names = [prefix + name for prefix, model in pairs for name in model.recipe.column_names]
        return (*names, *["Log(theta)"] * self.has_theta)

    def start(self) -> FloatArray:
        return self.likelihood.start(*(int(model.recipe.intercept) for model in self.models))

    @cached_property
    def term_columns(self) -> dict[str, IntArray]:
        return {
            prefix + label: span.start + columns
            for prefix, model, span in zip(PREFIXES, self.models, self.spans, strict=True)
            for label, columns in columns_by_term(model.recipe).items()
        }

    @property
    def term_variables(self) -> dict[str, set[str]]:
        return {
            prefix + term.label: {prefix + variable for variable in term.variables}
            for prefix, model in zip(PREFIXES, self.models, strict=True)
            for term in model.recipe.terms
        }

    @property
    def counts(self) -> Counts:
        return Counts(THETAS[self.dist] or math.exp(self.estimate.beta[-1]), self.is_hurdle)

    def mixture_at(self, count_eta: FloatArray, zero_eta: FloatArray) -> Mixture:
        chance = np.minimum(self.zero_link.linkinv(zero_eta), 1)
        return Mixture(self.counts, count_eta, chance if self.is_hurdle else 1 - chance)

    @cached_property
    def mixture(self) -> Mixture:
        """The fitted distribution of the model's own rows."""
        return self.mixture_at(*self.likelihood.predictors(self.estimate.beta)[:2])

    def mismatch(self, other: Self) -> str | None:
        if self.is_hurdle != other.is_hurdle or self.zero_link.name != other.zero_link.name:
            return "Their models of the zeros are of different kinds. Use AIC."
        return None

    def caveat(self, larger: Self) -> str | None:
        if self.dist == larger.dist or (self.dist, larger.dist) == ("geometric", "negbin"):
            return None
        if (self.dist, larger.dist) == ("poisson", "negbin"):
            return "Poisson counts lie on the boundary of negbin, so the p-value is too large."
        return "neither distribution holds the other, so their test is not valid. Use AIC."

    @property
    def notes(self) -> list[str]:
        """What is worth saying, but is no fault of the fit."""
        if not (self.has_theta and self.estimate.unbounded[-1]):
            return []
        if self.counts.theta < 1:
            return [
                "theta ran to its boundary at zero, where the positive counts follow the "
                "logarithmic series. Fitted means and slopes hold, but the count part's intercept "
                "runs off with log(theta)."
            ]
        return [
            "theta ran to its boundary at infinity: the counts show no overdispersion, and this "
            "is the fit that dist='poisson' gives with one parameter fewer."
        ]

    def remarks(self) -> list[str]:
        if not self.is_hurdle and self.estimate.unbounded[self.spans[1]].any() and self._uninflated:
            return [
                "The chance of an extra zero runs to 0 in every row: the counts need no zero "
                "inflation, and the zero part's coefficients mean nothing. Fit the count part "
                "alone, by glm or gam."
            ]
        return super().remarks()

    @cached_property
    def _uninflated(self) -> bool:
        return bool(self.mixture.chance.min() > 1 - 1e-6)

    @property
    def _runaways(self) -> IntArray:
        with_theta = self.notes and self.counts.theta < 1 and self.recipe.intercept
        return np.setdiff1d(super()._runaways, [0] if with_theta else [])

    @property
    def _runaway_cause(self) -> str:
        return "as when a group has only zeros, or none, or no more than the counts explain."

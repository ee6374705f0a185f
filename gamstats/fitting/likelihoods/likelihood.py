"""The contract of a general likelihood, and its view from a penalised fit's coordinates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from gamstats.arrays import FloatArray, IntArray
from gamstats.fitting.smoothness.coordinates import Coordinates
from gamstats.matrix.cholesky import cholesky

# A column is aliased if those before it leave less than this share of its sum of squares.
_RANK_TOLERANCE = 1e-11


class Expansion(NamedTuple):
    """The log-likelihood, its gradient, and minus its Hessian."""

    value: float
    score: FloatArray
    information: FloatArray


class Metric(NamedTuple):
    """A yardstick for changes of the coefficients.

    Attributes
    ----------
    matrix : near the information, but never indefinite, and singular only for aliased columns.
    sizes : the size of the terms behind each element of its diagonal.
    mass : vᵀ`matrix`v for a change v that moves a typical row by one unit.
    """

    matrix: FloatArray
    sizes: FloatArray
    mass: float


class Likelihood(Protocol):
    @property
    def n_observed(self) -> int: ...

    def expand(self, beta: FloatArray) -> Expansion:
        """At these coefficients. Far out, the numbers need not be finite."""

    def metric(self, beta: FloatArray) -> Metric:
        """At the start of a fit."""


@dataclass(frozen=True, eq=False)
class WorkingLikelihood:
    """A likelihood as a function of the working coordinates γ, in which `metric` is given."""

    likelihood: Likelihood
    coordinates: Coordinates
    metric: FloatArray
    mass: float

    @classmethod
    def identified(
        cls, likelihood: Likelihood, start: FloatArray, every: Coordinates, free: IntArray
    ) -> WorkingLikelihood:
        """Drop from `every` the aliased among the unpenalised coordinates, `free`."""
        metric = likelihood.metric(start)
        matrix, sizes = every.rotate(every.rotate(metric.matrix).T), metric.sizes.copy()
        for span, _ in every.rotations:
            sizes[span] = sizes[span].max()
        free = np.intersect1d(free, every.kept)
        aliased = free[_aliased(matrix[np.ix_(free, free)], _RANK_TOLERANCE * sizes[free])]
        kept = np.setdiff1d(every.kept, aliased)
        coordinates = Coordinates(every.n_columns, every.rotations, kept)
        return cls(likelihood, coordinates, matrix[np.ix_(kept, kept)], metric.mass)

    def from_model(self, values: FloatArray) -> FloatArray:
        return self.coordinates.rotate(values)[self.coordinates.kept]

    def expand(self, gamma: FloatArray) -> Expansion:
        value, score, information = self.likelihood.expand(self.coordinates.to_model(gamma))
        information = self.from_model(self.from_model(information).T)
        return Expansion(value, self.from_model(score), information)


def _aliased(gram: FloatArray, limits: FloatArray) -> IntArray:
    """The columns whose pivots, taken in order, fall to their limits."""
    factor = cholesky(gram)
    if factor is not None and (factor.upper.diagonal() ** 2 > limits).all():
        return np.empty(0, dtype=np.intp)
    upper, aliased = np.zeros(gram.shape), []
    for j, limit in enumerate(limits):
        row = gram[j, j:] - upper[:j, j] @ upper[:j, j:]
        if row[0] > limit:
            upper[j, j:] = row / np.sqrt(row[0])
        else:
            aliased.append(j)
    return np.array(aliased, dtype=np.intp)

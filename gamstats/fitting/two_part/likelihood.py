"""The likelihoods of hurdle and zero-inflated models.

The zero part gives a probability π. In a hurdle it is the chance of a positive count, which then
comes from the truncated distribution. Under zero inflation it is the chance of a zero for certain;
otherwise the count comes from the whole distribution.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.design.model import ModelData
from gamstats.families.binomial import Binomial
from gamstats.families.family import Family
from gamstats.families.links import Link, Log
from gamstats.families.poisson import Poisson
from gamstats.families.response import Response
from gamstats.fitting.estimate import Settings
from gamstats.fitting.likelihoods.rowwise import RowTerms, RowwiseLikelihood
from gamstats.fitting.two_part.counts import THETAS, Counts
from gamstats.fitting.unpenalized import estimate_unpenalized
from gamstats.matrix import Design
from gamstats.solvers.rows import LocalRows

# So few steps that a separated start stays off the likelihood's plateau.
_ROUGH = Settings("irls", 1e-4, 4)
# Where the count part's predictors, η and log θ, stand among the three.
_PLACES = (0, 2)


@dataclass(frozen=True, eq=False)
class TwoPartLikelihood(RowwiseLikelihood):
    """The predictors are those of the counts and of the zeros, and log θ if it is estimated."""

    y: FloatArray
    theta: float | None
    link: Link
    is_hurdle: bool

    @classmethod
    def of(
        cls, models: Sequence[ModelData], response: Response, dist: str, link: Link, is_hurdle: bool
    ) -> TwoPartLikelihood:
        designs = [model.design.compacted() for model in models]
        offsets = [0.0 if model.offset is None else model.offset for model in models]
        if (theta := THETAS[dist]) is None:
            designs.append(Design.of_array(np.ones(len(response.y))))
            offsets.append(0.0)
        y, weights = response.y, response.weights
        return cls(tuple(designs), tuple(offsets), weights, y, theta, link, is_hurdle)

    def terms(self, etas: Sequence[FloatArray]) -> RowTerms:
        theta = self.theta or math.exp(np.clip(etas[2][0], -100, 100))
        y = np.maximum(self.y, 1) if self.is_hurdle else self.y
        counted = Counts(theta, self.is_hurdle).terms(y, etas[0], self.theta is None)
        chance, (slope, bend) = self.link.linkinv(etas[1]), self.link.slopes(etas[1], 2)
        taken, left = _logged(chance, slope, bend), _logged(1 - chance, -slope, -bend)
        certain, uncertain = (left, taken) if self.is_hurdle else (taken, left)
        return _mixture(self.y == 0, self.is_hurdle, certain, uncertain, counted)

    def precisions(self, etas: Sequence[FloatArray]) -> Sequence[FloatArray | float]:
        informed = self.y > 0 if self.is_hurdle else 1.0
        mean = np.minimum(np.exp(etas[0]), self.y.max())
        counts = informed * (0.1 + (mean if self.theta == math.inf else mean / (1 + mean)))
        return [counts, 0.1, 0.1 * informed][: len(etas)]

    def start(self, n_counts: int, n_zeros: int) -> FloatArray:
        """From a Poisson and a binary regression, each on the first columns of its part."""
        beta, positive = np.zeros(self.spans[-1].stop), self.y > 0
        counts = Response(self.y, self.weights * positive if self.is_hurdle else self.weights)
        zeros = Response(1.0 * (positive == self.is_hurdle), self.weights, np.ones(len(self.y)))
        beta[self.spans[0]][:n_counts] = self._rough(0, n_counts, Poisson(Log()), counts)
        beta[self.spans[1]][:n_zeros] = self._rough(1, n_zeros, Binomial(self.link), zeros)
        return beta

    def _rough(self, part: int, count: int, family: Family, response: Response) -> FloatArray:
        design = self.designs[part].select(np.arange(count))
        rows = LocalRows.of(design, response, self.offsets[part] + np.zeros(len(self.y)))
        return estimate_unpenalized(rows, family, _ROUGH, None, False).beta


def _logged(chance: FloatArray, slope: FloatArray, bend: FloatArray) -> tuple[FloatArray, ...]:
    """From a probability and two derivatives, to its logarithm and two derivatives."""
    first = slope / chance
    return np.log(chance), first, bend / chance - first * first


def _mixture(
    zero: BoolArray,
    is_hurdle: bool,
    certain: Sequence[FloatArray],
    uncertain: Sequence[FloatArray],
    counted: RowTerms,
) -> RowTerms:
    """A row is a `certain` zero, or else is `uncertain` and then `counted`. All are logs."""
    as_zero = np.where(zero, certain[0], -np.inf)
    as_count = np.where(zero & is_hurdle, -np.inf, uncertain[0] + counted.values)
    values = np.logaddexp(as_zero, as_count)
    share, rest = np.exp(as_count - values), np.exp(as_zero - values)
    first = [share * slope for slope in counted.first]
    first.insert(1, rest * certain[1] + share * uncertain[1])
    second = {(_PLACES[a], _PLACES[b]): share * bend for (a, b), bend in counted.second.items()}
    second[1, 1] = rest * certain[2] + share * uncertain[2]
    if not is_hurdle:
        # Not knowing which kind a zero is costs the variance of the two kinds' scores.
        gaps = list(counted.first)
        gaps.insert(1, uncertain[1] - certain[1])
        for b, gap in enumerate(gaps):
            doubt = share * rest * gap
            for a in range(b + 1):
                second[a, b] = second.get((a, b), 0.0) + doubt * gaps[a]
    return RowTerms(values, first, second)

"""Many small GLM refits at once, as array operations over the replicates.

A small refit costs Python far more than arithmetic. Whatever is not plainly regular here (slow to
converge, nearly singular, or a near tie between models) is marked, and left to the ordinary solver.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import BoolArray, FloatArray, IntArray
from gamstats.families.exponential import ExponentialFamily
from gamstats.families.response import Response
from gamstats.fitting.additive import AdditiveFit
from gamstats.fitting.fit import Fit
from gamstats.inference.stepwise.search import Scope

_MOST_PRODUCTS = 2_000_000
_CELLS_A_BLOCK = 40_000
# A separated fit takes about twice as many steps to get this close.
_MOST_STEPS, _CLOSE = 10, 1e-9
_LEAST_EIGENVALUE = 1e-6
_TIE = 1e-5


@dataclass(frozen=True, eq=False)
class Batch:
    """The fit's columns, centred and scaled. Their coefficients times `to_model` are the fit's."""

    fit: Fit
    columns: FloatArray
    to_model: FloatArray

    @classmethod
    def of(cls, fit: Fit, selecting: bool) -> Batch | None:
        """None unless the fit is small and regular, and its deviance orders its submodels."""
        family, n, p = fit.family, fit.design.n_rows, fit.design.n_columns
        plain = isinstance(family, ExponentialFamily) and not family.free_parameters
        plain &= not (isinstance(fit, AdditiveFit) or fit.settings.firth)
        plain &= fit.estimate.rank == p and fit.estimate.separation is None
        ordered = family.scale == 1 or family.least_squares or not selecting
        if not (plain and ordered and 0 < n * p * p <= _MOST_PRODUCTS and fit.dispersion > 0):
            return None
        x, to_model = fit.design.to_array(), np.eye(p)
        if fit.recipe.intercept:
            to_model[1:, 0] = -x[:, 1:].mean(axis=0)
        to_model /= np.sqrt(np.square(x @ to_model.T).mean(axis=0))[:, None]
        return cls(fit, x @ to_model.T, to_model)

    @property
    def size(self) -> int:
        """How many replicates to take at a time."""
        return max(_CELLS_A_BLOCK // max(len(self.columns), len(self.to_model) ** 2), 1)

    @cached_property
    def _products(self) -> FloatArray:
        return (self.columns[:, :, None] * self.columns[:, None, :]).reshape(len(self.columns), -1)

    def whole(self, y: FloatArray, weights: FloatArray) -> Solved:
        """The full model for each row of `y` and `weights`."""
        start = np.tile(np.linalg.solve(self.to_model.T, self.fit.estimate.beta), (len(y), 1))
        solved = self.solve(y, weights, np.ones(start.shape, dtype=np.bool_), start)
        spectra = np.linalg.eigvalsh(solved.gram)
        solved.deviance[spectra[:, 0] <= _LEAST_EIGENVALUE * spectra[:, -1]] = np.nan
        return solved

    def solve(
        self, y: FloatArray, weights: FloatArray, used: BoolArray, start: FloatArray
    ) -> Solved:
        """Newton's method on the `used` columns of each replicate."""
        (m, p), beta = start.shape, start * used
        gram, settled = np.tile(np.eye(p), (m, 1, 1)), np.zeros(m, dtype=np.bool_)
        active: IntArray = np.arange(m)
        for _ in range(_MOST_STEPS):
            active, scores, curvatures = self._working(y, weights, beta, active)
            gram[active] = (curvatures @ self._products).reshape(-1, p, p)
            gradient = (scores @ self.columns) * used[active]
            step = _restricted_solve(gram[active], gradient, used[active])
            beta[active] += step
            close = np.abs((step * gradient).sum(axis=1)) < _CLOSE * self.fit.dispersion
            settled[active[close]] = True
            if not len(active := active[~close]):
                break
        deviance = self._deviances(y, weights, self._predictors(beta))
        return Solved(beta, np.where(settled, deviance, np.nan), gram)

    def _predictors(self, beta: FloatArray) -> FloatArray:
        eta, offset = beta @ self.columns.T, self.fit.model.offset
        return eta if offset is None else eta + offset

    def _deviances(self, y: FloatArray, weights: FloatArray, eta: FloatArray) -> FloatArray:
        """NaN for a replicate that has left the family's range."""
        family, (lowest, highest) = self.fit.family, self.fit.family.eta_range
        rows = family.deviances(Response(y.ravel(), weights.ravel()), eta.ravel())
        totals = rows.reshape(eta.shape).sum(axis=1)
        inside = (eta.min(axis=1) > lowest) & (eta.max(axis=1) < highest) & np.isfinite(totals)
        return np.where(inside, totals, np.nan)

    def _working(
        self, y: FloatArray, weights: FloatArray, beta: FloatArray, active: IntArray
    ) -> tuple[IntArray, FloatArray, FloatArray]:
        """The replicates still in range, with their rows' scores and curvatures."""
        family, eta = self.fit.family, self._predictors(beta[active])
        response = Response(y[active].ravel(), weights[active].ravel())
        working = family.working(response, eta.ravel(), not family.canonical)
        if math.isfinite(working.deviance) or not len(active):
            return active, working.score.reshape(eta.shape), working.weights.reshape(eta.shape)
        inside = ~np.isnan(self._deviances(y[active], weights[active], eta))
        return self._working(y, weights, beta, active[:0] if inside.all() else active[inside])


@dataclass(frozen=True, eq=False)
class Solved:
    """`deviance` is NaN for the replicates in doubt. `gram` covers the unused columns too."""

    beta: FloatArray
    deviance: FloatArray
    gram: FloatArray


def _restricted_solve(gram: FloatArray, right: FloatArray, used: BoolArray) -> FloatArray:
    """Solve on the used columns. A singular system gives a wild step, not an error."""
    matrices, places = gram * (used[:, :, None] & used[:, None, :]), np.arange(used.shape[1])
    matrices[:, places, places] *= 1 + 1e-13
    matrices[:, places, places] += matrices[:, places, places] == 0
    return np.linalg.solve(matrices, (right * used)[..., None])[..., 0]


@dataclass(frozen=True, eq=False)
class BatchSearch:
    """R's stepwise search in one direction, with all the replicates in step."""

    batch: Batch
    scope: Scope
    spans: Sequence[slice]
    k: float

    def run(self, y: FloatArray, weights: FloatArray, full: Solved) -> tuple[FloatArray, BoolArray]:
        """The coefficients, NaN where in doubt, and which terms each replicate kept."""
        kept = np.full((len(y), len(self.spans)), self.scope.backward)
        kept[:, list(self.scope.fixed)] = True
        active = np.flatnonzero(~np.isnan(full.deviance))
        beta, value = np.full(full.beta.shape, np.nan), np.full(len(y), np.nan)
        beta[active], value[active] = self._tried(y, weights, full, active, kept[active])
        while len(active):
            values = np.full((len(active), len(self.spans) + 1), np.inf)
            values[:, -1], moves = value[active], self._moves(kept[active])
            betas = np.repeat(beta[active, None], values.shape[1], axis=1)
            for term in np.flatnonzero(moves.any(axis=0)):
                some = moves[:, term]
                terms = kept[active[some]] ^ (np.arange(len(self.spans)) == term)
                betas[some, term], values[some, term] = self._tried(
                    y, weights, full, active[some], terms
                )
            best, rows = values.argmin(axis=1), np.arange(len(active))
            beta[active], value[active] = betas[rows, best], values[rows, best]
            rivals = (values < value[active, None] + _TIE).sum(axis=1)
            beta[active[rivals != 1]] = np.nan
            moving = (rivals == 1) & (best < len(self.spans))
            active = active[moving]
            kept[active, best[moving]] ^= True
        return beta, kept

    @cached_property
    def _within(self) -> BoolArray:
        """Whether the row's term is a margin of the column's."""
        sets = self.scope.variables
        return np.array([[a < b for b in sets] for a in sets], np.bool_).reshape(len(sets), -1)

    def _moves(self, kept: BoolArray) -> BoolArray:
        moves = kept & ~(kept @ self._within.T)
        if not self.scope.backward:
            moves = ~kept & ~(~kept @ self._within)
        moves[:, list(self.scope.fixed)] = False
        return np.asarray(moves)

    def _tried(
        self, y: FloatArray, weights: FloatArray, full: Solved, rows: IntArray, terms: BoolArray
    ) -> tuple[FloatArray, FloatArray]:
        """Each submodel's coefficients and criterion, from the best start the full model knows."""
        used = np.ones((len(rows), full.beta.shape[1]), dtype=np.bool_)
        for term, span in enumerate(self.spans):
            used[:, span] = terms[:, term, None]
        gram = full.gram[rows]
        start = _restricted_solve(gram, np.einsum("mij,mj->mi", gram, full.beta[rows]), used)
        solved, n = self.batch.solve(y[rows], weights[rows], used, start), y.shape[1]
        loss = solved.deviance if self.batch.fit.family.scale else n * np.log(solved.deviance / n)
        return solved.beta, loss + self.k * used.sum(axis=1)

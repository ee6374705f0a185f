"""The loss's quadratic model over the working columns, minimised with the elastic net's `terms`."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gamstats._kernels.coordinates import descend_on_gram, descend_on_rows
from gamstats.arrays import FloatArray
from gamstats.families.family import Working
from gamstats.matrix.cholesky import cholesky

_SWEEPS_BETWEEN_JUMPS = 50
_MOST_JUMPS = 200
_MOST_SWEEPS = 10_000


class Step(NamedTuple):
    """The model's minimum, and the change there times the model's Hessian times the change."""

    beta: FloatArray
    size: float


class CoupledWorking(Working):
    """Of a loss that is not a sum over rows: its Hessian is XᵀWX − BBᵀ for B = `coupling`(Xᵀ)."""

    coupling: Callable[[FloatArray], FloatArray]


class QuadraticModel:
    """The weights stay as they were when it was made. Columns may be added at the end."""

    def __init__(self, at: Working, total: float) -> None:
        weights, self._total = at.weights / total, total
        self._weights, self._roots = weights, np.sqrt(weights)
        self._coupling = at.coupling if isinstance(at, CoupledWorking) else None
        self._gram = np.empty((0, 0))
        self._scaled: FloatArray = np.empty((0, len(weights)))

    def minimize(
        self,
        columns: FloatArray,
        descent: FloatArray,
        origin: FloatArray,
        start: FloatArray,
        terms: FloatArray,
        tolerance: float,
    ) -> Step:
        """`columns` has a row for each. `descent` is at `origin`; the search begins at `start`."""
        beta = start.copy()
        if len(columns) > max(2 * columns.shape[1], 1000):
            return self._on_rows(columns, descent, origin, beta, terms, tolerance)
        gram = self._grown(columns)
        left = descent - gram @ (beta - origin)
        for _ in range(_MOST_JUMPS):
            if descend_on_gram(gram, left, beta, terms, tolerance, _SWEEPS_BETWEEN_JUMPS):
                break
            _jump(gram, left, beta, terms)
        return Step(beta, float((beta - origin) @ (descent - left)))

    def _grown(self, columns: FloatArray) -> FloatArray:
        known, count = len(self._gram), len(columns)
        if self._coupling is not None and count > known:
            scaled, shared = columns * self._roots, self._coupling(columns)
            self._gram = scaled @ scaled.T - shared @ shared.T / self._total
        elif not known:
            scaled = columns * self._roots
            self._gram = scaled @ scaled.T
        elif count > known:
            edge = (columns[known:] * self._weights) @ columns.T
            self._gram = np.pad(self._gram, (0, count - known))
            self._gram[known:], self._gram[:, known:] = edge, edge.T
        return self._gram

    def _on_rows(
        self,
        columns: FloatArray,
        descent: FloatArray,
        origin: FloatArray,
        beta: FloatArray,
        terms: FloatArray,
        tolerance: float,
    ) -> Step:
        if len(self._scaled) < len(columns):
            self._scaled = columns * self._roots
        scaled = self._scaled
        moved, curvatures = (beta - origin) @ scaled, np.einsum("ij,ij->i", scaled, scaled)
        descend_on_rows(scaled, descent, moved, beta, curvatures, terms, tolerance, _MOST_SWEEPS)
        return Step(beta, float(moved @ moved))


def _jump(gram: FloatArray, descent: FloatArray, beta: FloatArray, terms: FloatArray) -> None:
    """Where correlated columns make descent crawl, take Newton's step as far as the next corner."""
    free = np.flatnonzero((beta != 0) & (terms[2] < beta) & (beta < terms[3]))
    (lasso, ridge, lower, upper), at = terms[:, free], beta[free]
    factor = cholesky(gram[np.ix_(free, free)], ridge + 1e-13 * gram.diagonal()[free])
    if factor is None:
        return
    step = factor.solve(descent[free] - ridge * at - np.copysign(lasso, at))
    wall = np.where((step * at < 0) & (lasso > 0), 0.0, np.where(step > 0, upper, lower))
    reach = np.divide(wall - at, step, out=np.full(len(at), np.inf), where=step != 0)
    share = min(reach.min(initial=1.0), 1.0)
    beta[free] = np.where(reach <= share, wall, at + share * step)
    descent -= (beta[free] - at) @ gram[free]

"""Newton's method for a penalised log-likelihood that need not be concave."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, qr

from gamstats.arrays import BoolArray, FloatArray
from gamstats.fitting.likelihoods.likelihood import Expansion, WorkingLikelihood
from gamstats.matrix.cholesky import Cholesky, cholesky
from gamstats.solvers.problem import Control, Quadratic

_MOST_HALVINGS = 40
# How far one step may move a typical row, so that it cannot leap to a plateau.
_LONGEST_STEP = 5.0
# A direction whose information has fallen to this share of the metric is on its way to infinity.
_COLLAPSE = 1e-6


@dataclass(frozen=True, eq=False)
class Peak:
    """Where a climb ended. `factor` is of the penalised information."""

    gamma: FloatArray
    at: Expansion
    quadratic: Quadratic
    factor: Cholesky
    iterations: int
    converged: bool

    @property
    def height(self) -> float:
        return self.at.value - self.quadratic.value(self.gamma) / 2


def climb(
    working: WorkingLikelihood,
    quadratic: Quadratic,
    gamma: FloatArray,
    at: Expansion,
    control: Control,
) -> Peak:
    """Maximise from `gamma`, where the likelihood is `at`, until a step gains under `epsilon`."""
    penalty = quadratic.times(np.eye(len(gamma)))
    iterations, settled = 0, not len(gamma)
    while True:
        factor, concave = _positive_factor(at.information + penalty, working.metric + penalty)
        peak = Peak(gamma, at, quadratic, factor, iterations, settled and concave)
        if settled or iterations >= control.maxit:
            return peak
        slope = at.score - quadratic.times(gamma)
        step = factor.solve(slope)
        settled = float(step @ slope) < control.epsilon
        if moved := _search(working, peak, step):
            (gamma, at), iterations = moved, iterations + 1
        elif not settled:
            return peak


def _search(
    working: WorkingLikelihood, peak: Peak, step: FloatArray
) -> tuple[FloatArray, Expansion] | None:
    length = math.sqrt(max(float(step @ working.metric @ step), 0) / working.mass)
    step = step * (_LONGEST_STEP / max(length, _LONGEST_STEP))
    floor = peak.height - 1e-13 * (1 + abs(peak.height))
    for _ in range(_MOST_HALVINGS):
        gamma = peak.gamma + step
        at = working.expand(gamma)
        height = at.value - peak.quadratic.value(gamma) / 2
        if height >= floor and math.isfinite(height + at.information.sum()):
            return gamma, at
        step = step / 2
    return None


def _positive_factor(matrix: FloatArray, metric: FloatArray) -> tuple[Cholesky, bool]:
    """The factor, with negative curvatures reversed; and whether there were none to speak of."""
    if factor := cholesky(matrix):
        return factor, True
    yardstick = _metric_factor(metric)
    root = yardstick.inverse_root()
    values, vectors = eigh(root.T @ matrix @ root)
    sizes = np.sqrt(np.maximum(np.abs(values), 1e-13))
    upper = qr((vectors * sizes).T @ yardstick.upper, mode="r")[0]
    return Cholesky(np.asfortranarray(upper)), bool(values[0] > -_COLLAPSE)


def _metric_factor(metric: FloatArray) -> Cholesky:
    factor = cholesky(metric) or cholesky(metric, 1e-9 * metric.diagonal())
    assert factor is not None
    return factor


def runaways(working: WorkingLikelihood, peak: Peak) -> BoolArray:
    """The working coordinates along which the likelihood rises for ever."""
    penalty = peak.quadratic.times(np.eye(len(peak.gamma)))
    expected = _metric_factor(working.metric + penalty).inverse().diagonal()
    return np.asarray(peak.factor.inverse().diagonal() * _COLLAPSE > expected)

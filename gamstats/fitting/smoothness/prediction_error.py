"""GCV and UBRE: estimates of prediction error from the deviance D and the model's edf τ.

GCV = nD/(n − γτ)² serves when the dispersion is unknown, and UBRE = D/n + 2γτφ/n − φ when it is
φ. As in mgcv, τ = p − tr(H⁻¹S) takes its weights from the expected information.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.fitting.smoothness.criterion import Assessment
from gamstats.fitting.smoothness.modes import Mode, with_information
from gamstats.fitting.smoothness.penalties import Penalties
from gamstats.fitting.smoothness.sensitivity import Sensitivity, trace_products
from gamstats.matrix.cholesky import Factorization


@dataclass(frozen=True, eq=False)
class PredictionError:
    """`scale` is φ if it is known. Below the deviance `least`, only rounding is left."""

    penalties: Penalties
    n_observed: int
    scale: float | None
    gamma: float
    least: float = 1e-300

    def assess(self, mode: Mode, sp: FloatArray) -> Assessment | None:
        if (expected := with_information(mode)) is None:
            return None
        inverse, n = expected.factor.inverse(), self.n_observed
        sensitivity = Sensitivity(mode, self.penalties, sp)
        spent = sensitivity.loadings @ self.penalties.between_atoms(inverse).diagonal()
        deviance, used = mode.deviance + self.least, self.gamma * (len(inverse) - spent.sum())
        if self.scale is not None:
            value = deviance / (2 * self.scale) + used
            score = (2 * value / n - 1) * self.scale
            by_deviance, by_edf = 1 / (2 * self.scale), self.gamma
        elif used < n:
            score = n * deviance / (n - used) ** 2
            value = n / 2 * math.log(score)
            by_deviance, by_edf = n / (2 * deviance), n * self.gamma / (n - used)
        else:
            return None
        slopes = _slopes(sensitivity, expected.factor, inverse, spent, by_deviance / by_edf)
        gradient, hessian, of_deviance = slopes
        gradient, hessian = by_edf * gradient, by_edf * hessian
        if self.scale is None:
            # The logarithms bend: each first derivative's outer product enters with its sign.
            first = by_deviance * of_deviance
            hessian += (
                np.outer(gradient - first, gradient - first) - 2 * np.outer(first, first)
            ) / n
        return Assessment(value, gradient, hessian, score, sensitivity.moves)


def _slopes(
    sensitivity: Sensitivity,
    factor: Factorization,
    inverse: FloatArray,
    spent: FloatArray,
    weight: float,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The gradient and Hessian of τ + `weight` D, and the gradient of D alone."""
    mode, moves = sensitivity.mode, sensitivity.moves
    sandwich = factor.solve(mode.quadratic.times(inverse))
    by_beta = -2 * mode.quadratic.times(mode.beta)
    traces = sensitivity.traces(sandwich, weight * by_beta, expected=True)
    if traces.changes is None:
        cross = sensitivity.penalty_products(inverse, inverse)
        twice = sensitivity.penalty_products(inverse, sandwich)
    else:
        relative = inverse @ traces.changes
        cross = trace_products(inverse @ sensitivity.penalties.each(sensitivity.sp), relative)
        twice = trace_products(relative, sandwich @ traces.changes)
    hessian = traces.hessian - np.diag(spent) + cross + cross.T - twice - twice.T
    hessian += 2 * weight * moves.T @ mode.gram @ moves
    return traces.gradient - spent, hessian, by_beta @ moves

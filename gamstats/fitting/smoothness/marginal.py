"""REML and ML: minus the Laplace approximation to the log marginal likelihood.

With P = D/2 + βᵀSβ/2, dispersion φ, saturated log-likelihood l(φ) and M unpenalised directions,

    REML = (P/φ − l(φ))/γ + (log|H| − log|S|₊)/2 − (M/2) log(2πφ/γ).

ML leaves out the last term, and takes log|H| over the penalised directions alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.fitting.smoothness.criterion import Assessment
from gamstats.fitting.smoothness.modes import Mode
from gamstats.fitting.smoothness.penalties import Penalties
from gamstats.fitting.smoothness.row_slopes import theta_differences
from gamstats.fitting.smoothness.sensitivity import Sensitivity, trace_products
from gamstats.matrix.cholesky import cholesky
from gamstats.solvers.rows import Chunk, Rows, Sums

#: l(φ) with its two derivatives in log φ, for a family and a dispersion.
Saturated = Callable[[Family, float], FloatArray]


@dataclass(frozen=True, eq=False)
class MarginalLikelihood:
    """`scale` is φ if it is known. `log_jacobian` is what the coordinates add to log|H|.

    `least` is the P below which a fit is perfect but for rounding.
    """

    penalties: Penalties
    saturated: Saturated
    n_observed: int
    restricted: bool
    scale: float | None
    gamma: float
    log_jacobian: float = 0.0
    least: float = 1e-300

    def assess(self, mode: Mode, sp: FloatArray) -> Assessment | None:
        sensitivity = Sensitivity(mode, self.penalties, sp)
        determinants = self._determinants(sensitivity)
        if determinants is None:
            return None
        value, gradient, hessian = determinants
        minimum = (mode.deviance + mode.quadratic.value(mode.beta)) / 2 + self.least
        scale, saturated = self._best_scale(mode.family, minimum)
        unit = 1 / (scale * self.gamma)
        value += minimum * unit - saturated[0] / self.gamma
        value -= self._integrated / 2 * math.log(2 * math.pi * scale / self.gamma)
        gradient += sensitivity.gradient * unit
        hessian += sensitivity.hessian * unit
        mixed = -sensitivity.gradient * unit
        if t := len(mode.family.free_parameters):
            first, second = theta_differences(lambda f: self.saturated(f, scale), mode.family)
            gradient[-t:] -= first[:, 0] / self.gamma
            hessian[-t:, -t:] -= second[:, :, 0] / self.gamma
            mixed[-t:] -= first[:, 1] / self.gamma
        bends = None
        if self.scale is None:
            own = minimum * unit - saturated[2] / self.gamma
            hessian -= mixed[:, None] * (mixed / own)
            bends = np.concatenate([mixed, [own]])
        return Assessment(value, gradient, hessian, value, sensitivity.moves, scale, bends)

    @property
    def _integrated(self) -> int:
        return len(self.penalties.free) if self.restricted else 0

    def _determinants(
        self, sensitivity: Sensitivity
    ) -> tuple[float, FloatArray, FloatArray] | None:
        """(log|H| − log|S|₊)/2 and its derivatives."""
        factor, free = sensitivity.mode.factor, self.penalties.free
        inverse, size = factor.inverse(), factor.log_determinant
        if self.restricted:
            size -= self.log_jacobian
        elif len(free):
            # The inverse and determinant of H's penalised block follow from those of the whole.
            if (corner := cholesky(inverse[free[:, None], free])) is None:
                return None
            size += corner.log_determinant
            inverse -= inverse[:, free] @ corner.solve(inverse[free])
        traces = sensitivity.traces(inverse)
        if traces.changes is None:
            squares = sensitivity.penalty_products(inverse, inverse)
        else:
            relative = inverse @ traces.changes
            squares = trace_products(relative, relative)
        value, gradient, hessian = self.penalties.log_determinant(sensitivity.sp)
        return (
            (size - value) / 2,
            (traces.gradient - sensitivity.padded(gradient)) / 2,
            (traces.hessian - squares - sensitivity.padded(hessian)) / 2,
        )

    def _best_scale(self, family: Family, minimum: float) -> tuple[float, FloatArray]:
        if self.scale is not None:
            return self.scale, self.saturated(family, self.scale)
        spent = self.gamma * self._integrated
        return best_scale(self.saturated, family, minimum, self.n_observed, spent)


def best_scale(
    function: Saturated,
    family: Family,
    minimum: float,
    n_observed: int,
    spent: float = 0.0,
    first: float | None = None,
) -> tuple[float, FloatArray]:
    """φ and l(φ). The default for `first` is exact wherever l is linear in log φ."""
    scale = first or 2 * minimum / max(n_observed - spent, 1e-3)
    saturated, longest = function(family, scale), 2.0
    for _ in range(50):
        loss = minimum / scale
        step = (loss + saturated[1] + spent / 2) / max(loss - saturated[2], loss / 10)
        if abs(step) < 1e-9 or saturated[2] == 0:
            break
        step = max(-longest, min(longest, step))
        trial = function(family, scale * math.exp(step))
        rise = loss * math.expm1(-step) + saturated[0] - trial[0] - spent * step / 2
        if rise > 0 and abs(step) > 1e-3:  # A Tweedie likelihood can have many peaks.
            longest = abs(step) / 4
        else:
            scale, saturated = scale * math.exp(step), trial
    return scale, saturated


def saturated_over(rows: Rows, family: Family, scale: float | None) -> Saturated:
    """l(φ) as a function, which revisits the rows only if it has to."""

    def summed(family: Family, scale: float) -> FloatArray:
        return np.asarray(rows.total(_saturated_sums, family, scale)[0])

    if family.free_parameters:
        return summed
    anchor = scale or 1.0
    value, slope, bend = summed(family, anchor)
    if bend and scale is None:
        return summed
    return lambda _, scale: np.array([value + slope * math.log(scale / anchor), slope, 0.0])


def _saturated_sums(chunk: Chunk, family: Family, scale: float) -> Sums:
    return (family.saturated(chunk.response, scale),)

"""The outer problem: from a criterion and a way to find modes, to the best ψ."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.fitting.smoothness.criterion import Assessment, Criterion
from gamstats.fitting.smoothness.descent import REACH, Minimum, Point, minimize
from gamstats.fitting.smoothness.modes import Mode, Modes
from gamstats.fitting.smoothness.parameters import SmoothingParameters
from gamstats.fitting.smoothness.penalties import Penalties
from gamstats.solvers.problem import Quadratic

State = tuple[Mode, Assessment]


@dataclass(frozen=True, eq=False)
class Search:
    """Minimises over x: the free log smoothing parameters, then the family's free parameters.

    `centre` is where the log smoothing parameters balance the data. `ridge` is a fixed diagonal
    penalty that keeps separated data from sending coefficients to infinity.
    """

    modes: Modes
    criterion: Criterion
    family: Family
    penalties: Penalties
    parameters: SmoothingParameters
    centre: FloatArray
    ridge: FloatArray | None = None

    @cached_property
    def jacobian(self) -> FloatArray:
        """∂ψ/∂x."""
        (m, k), t = self.parameters.sharing.shape, len(self.family.free_parameters)
        jacobian = np.zeros((m + t, k + t))
        jacobian[:m, :k], jacobian[m:, k:] = self.parameters.sharing, np.eye(t)
        return jacobian

    def evaluate(self, x: FloatArray, near: Point[State] | None) -> Point[State] | None:
        k = len(self.centre)
        sp, family = self.parameters.sp(x[:k]), self.family.with_free_parameters(x[k:].tolist())
        quadratic = self.penalties.total(sp)
        if self.ridge is not None:
            quadratic = Quadratic(quadratic.diagonal + self.ridge, quadratic.root)
        mode = self.modes.find(family, quadratic, near.state[0] if near else None)
        found = self.criterion.assess(mode, sp) if mode else None
        if mode is None or found is None or not np.isfinite(found.value + found.hessian.sum()):
            return None
        gradient, hessian = found.gradient @ self.jacobian, self.jacobian.T @ found.hessian
        return Point(x, found.value, gradient, hessian @ self.jacobian, (mode, found))

    def first_defined(self, rho: FloatArray) -> Point[State] | None:
        """The point at `rho`, or the first smoother one at which the criterion exists."""
        theta = self.family.first_free_parameters()
        for shift in np.arange(0, REACH, 2.0):
            if point := self.evaluate(np.append(rho + shift, theta), None):
                return point
        return None

    def first(self, rho: FloatArray) -> Point[State]:
        """As `first_defined`, but the model is refused if there is no such point."""
        if point := self.first_defined(rho):
            return point
        raise no_criterion()

    def minimize(self, point: Point[State], tolerance: float) -> Minimum[State]:
        bounds = np.reshape(self.family.free_bounds(), (-1, 2))
        lower = np.concatenate([self.centre - REACH, bounds[:, 0]])
        upper = np.concatenate([self.centre + REACH, bounds[:, 1]])
        return minimize(self.evaluate, point, lower, upper, tolerance)


def no_criterion() -> GamstatsError:
    return GamstatsError(
        "The model has too many unpenalised coefficients for its rows, so its smoothness "
        "cannot be chosen. Remove terms, lower gamma, or use select=True."
    )

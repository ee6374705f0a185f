"""The likelihood, less any fixed penalty, as a function of a family's free parameters θ alone.

Newton's method runs on this profile, around warm-started fits of β.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.fitting.estimate import Settings
from gamstats.fitting.smoothness.descent import Minimum, Point, minimize
from gamstats.fitting.smoothness.marginal import best_scale, saturated_over
from gamstats.fitting.smoothness.row_slopes import theta_differences, theta_sums
from gamstats.solvers.admm import admm
from gamstats.solvers.irls import newton
from gamstats.solvers.problem import Problem
from gamstats.solvers.scoring import damped_factor


@dataclass(frozen=True, eq=False)
class Given:
    """The best β and dispersion at one θ, and the observed information there.

    `own` is the block for θ, `cross` (a row for each θ) that between θ and β, `gram` that for β.
    """

    family: Family
    beta: FloatArray
    scale: float
    converged: bool
    own: FloatArray
    cross: FloatArray
    gram: FloatArray
    moves: FloatArray


@dataclass(frozen=True, eq=False)
class FamilyProfile:
    problem: Problem
    settings: Settings
    start: FloatArray | None

    @property
    def _first_penalty(self) -> float:
        """Left out of the loss, so that in the end the dispersion is that given β, as in bam."""
        quadratic = self.problem.quadratic
        return 0.0 if quadratic is None or self.start is None else quadratic.value(self.start)

    def evaluate(self, x: FloatArray, near: Point[Given] | None) -> Point[Given] | None:
        family = self.problem.family.with_free_parameters(x.tolist())
        problem, rows = replace(self.problem, family=family), self.problem.rows
        at = problem.linearize(near.state.beta if near else self.start, observed=True)
        if not np.isfinite(at.deviance):
            return None
        converged, gram, factor = True, at.gram, None
        if rows.n_columns:
            solver = admm if self.settings.solver == "admm" else newton
            solution = solver(problem, at, self.settings.control)
            at, converged = solution.at, solution.converged
            gram, factor = problem.exact_hessian(at) or (at.gram, damped_factor(problem, at.gram))
        loss = (problem.objective(at) - self._first_penalty) / 2 + 1e-300
        peak = saturated_over(rows, family, family.scale)
        if family.scale is None:
            scale, saturated = best_scale(peak, family, loss, rows.n_observed)
        else:
            scale, saturated = family.scale, peak(family, family.scale)
        slopes, bends, cross = rows.total(theta_sums, family, at.origin)
        first, second = theta_differences(lambda each: peak(each, scale), family)
        own = bends / scale - second[:, :, 0]
        if family.scale is None:
            mixed = slopes / scale + first[:, 1]
            own -= np.outer(mixed, mixed) / (loss / scale - saturated[2])
        moves = cross.T if factor is None else -factor.solve(cross.T)
        hessian = own + cross @ moves / scale
        value = loss / scale - saturated[0]
        if not np.isfinite(value + hessian.sum()):
            return None
        inner = Given(family, at.origin, scale, converged, own, cross, gram, moves)
        return Point(x, value, slopes / scale - first[:, 0], hessian, inner)

    def minimum(self) -> Minimum[Given]:
        family = self.problem.family
        lower, upper = np.reshape(family.free_bounds(), (-1, 2)).T
        first = self.evaluate(np.clip(family.free_parameters, lower, upper), None)
        if first is None:
            raise GamstatsError(
                f"The {family.name} likelihood cannot be computed at its first values. "
                "Rescale the response, or give theta other values."
            )
        tolerance = max(1e-6, 1e-9 * self.problem.rows.n_observed)
        return minimize(self.evaluate, first, lower, upper, tolerance)

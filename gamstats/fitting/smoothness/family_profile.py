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
from gamstats.solvers.edge import settled_at_edge
from gamstats.solvers.irls import newton
from gamstats.solvers.problem import Problem, Solution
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
    def _holds_beta(self) -> bool:
        """Whether θ and the dispersion are those given the β of `start`, as in bam.

        Where there is a dispersion a penalty is in the deviance's units, which change with θ. If
        β moved, θ could gain by making the penalty count for more.
        """
        return self.problem.quadratic is not None and self.problem.family.scale is None

    def evaluate(self, x: FloatArray, near: Point[Given] | None) -> Point[Given] | None:
        problem = replace(self.problem, family=self.problem.family.with_free_parameters(x.tolist()))
        at = problem.linearize(near.state.beta if near else self.start, observed=True)
        if not np.isfinite(at.deviance):
            return None
        solution, control = Solution(at, 0, True), self.settings.control
        if problem.rows.n_columns and not self._holds_beta:
            solver = admm if self.settings.solver == "admm" else newton
            solution = settled_at_edge(problem, solver(problem, at, control), control)
        point = self._assessed(x, problem, solution, near.state.scale if near else None)
        return point if np.isfinite(point.value + point.hessian.sum()) else None

    def _assessed(
        self, x: FloatArray, problem: Problem, solution: Solution, scale: float | None
    ) -> Point[Given]:
        family, rows, at = problem.family, problem.rows, solution.at
        loss = (at.deviance if self._holds_beta else problem.objective(at)) / 2 + 1e-300
        peak = saturated_over(rows, family, family.scale)
        if family.scale is None:
            scale, saturated = best_scale(peak, family, loss, rows.n_observed, first=scale)
        else:
            scale, saturated = family.scale, peak(family, family.scale)
        slopes, bends, cross = rows.total(theta_sums, family, at.origin)
        first, second = theta_differences(lambda each: peak(each, scale), family)
        own = bends / scale - second[:, :, 0]
        if family.scale is None:
            mixed = slopes / scale + first[:, 1]
            own -= np.outer(mixed, mixed) / (loss / scale - saturated[2])
        gram, moves = at.gram, np.zeros(cross.T.shape)
        if rows.n_columns and not (solution.rows_at_edge or self._holds_beta):
            gram, factor = problem.exact_hessian(at) or (gram, damped_factor(problem, gram))
            moves = -factor.solve(cross.T)
        given = Given(family, at.origin, scale, solution.converged, own, cross, gram, moves)
        value, gradient = loss / scale - saturated[0], slopes / scale - first[:, 0]
        return Point(x, value, gradient, own + cross @ moves / scale, given)

    def minimum(self, tolerance: float) -> Minimum[Given]:
        family = self.problem.family
        lower, upper = np.reshape(family.free_bounds(), (-1, 2)).T
        first = self.evaluate(np.clip(family.first_free_parameters(), lower, upper), None)
        if first is None:
            raise GamstatsError(
                f"The {family.name} likelihood cannot be computed at its first values. "
                "Rescale the response, or give theta other values."
            )
        return minimize(self.evaluate, first, lower, upper, tolerance)

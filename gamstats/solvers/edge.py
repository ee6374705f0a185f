"""Optima at the edge of a family's range, such as a fitted risk of 1 under the log link.

Step halving jams against such an edge wherever it first arrives. A logarithmic barrier that is
lowered in stages follows the interior to the true constrained optimum.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family, Working
from gamstats.families.response import Response
from gamstats.solvers.irls import newton
from gamstats.solvers.problem import Control, Problem, Solution
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import scoring_step
from gamstats.solvers.start import feasible_start

# The barrier's weight in each row, as a share of the mean deviance.
_STAGES = 10.0 ** np.arange(-1, -11, -1.5)
# A row is at the edge if it is this much nearer to it than the average row.
_NEAR = 1e-6
_STEPS_A_STAGE = 60


@dataclass(frozen=True, repr=False)
class _Barred(Family):
    """`inner`, with `height` log(`unit`/gap) added to each row's loss. gap is |η − `edge`|."""

    inner: Family
    edge: float
    unit: float
    height: float

    @property
    def name(self) -> str:
        return self.inner.name

    @property
    def scale(self) -> float | None:
        return self.inner.scale

    def working(self, response: Response, eta: FloatArray, observed: bool = False) -> Working:
        deviance, score, weights = self.inner.working(response, eta, observed)
        if math.isinf(deviance):
            return Working(deviance, score, weights)
        heights, gaps = self._heights(response), eta - self.edge
        deviance += 2 * float(heights @ np.log(self.unit / np.where(heights > 0, abs(gaps), 1.0)))
        return Working(deviance, score + heights / gaps, weights + heights / gaps**2)

    def derivatives(self, response: Response, eta: FloatArray, order: int) -> list[FloatArray]:
        heights, gaps = self._heights(response), self.edge - eta
        own = self.inner.derivatives(response, eta, order)
        return [d + heights * math.factorial(k) / gaps ** (k + 1) for k, d in enumerate(own)]

    def _heights(self, response: Response) -> FloatArray:
        return self.height * (response.weights > 0)

    def start(self, response: Response) -> FloatArray:
        return self.inner.start(response)

    def variances(self, response: Response, eta: FloatArray) -> FloatArray:
        return self.inner.variances(response, eta)

    def deviances(self, response: Response, eta: FloatArray) -> FloatArray:
        return self.inner.deviances(response, eta)

    def information(self, response: Response, eta: FloatArray) -> FloatArray:
        return self.inner.information(response, eta)

    def log_densities(self, response: Response, eta: FloatArray, scale: float) -> FloatArray:
        return self.inner.log_densities(response, eta, scale)

    def saturated(self, response: Response, scale: float) -> FloatArray:
        return self.inner.saturated(response, scale)


def settled_at_edge(problem: Problem, solution: Solution, control: Control) -> Solution:
    """The solution as it is if it lies well inside the range, and else the constrained optimum."""
    edge = next(filter(math.isfinite, problem.family.eta_range), None)
    if edge is None or not problem.rows.n_columns or solution.at.coefficients is None:
        return solution
    near, unit = _rows_near(problem, solution.coefficients, edge)
    if not near or (not solution.converged and control.maxit < _STEPS_A_STAGE):
        return replace(solution, rows_at_edge=near)
    found = _follow_barrier(problem, edge, unit, solution.at.deviance / problem.rows.n_observed)
    before, after = problem.objective(solution.at), problem.objective(found.at)
    if after > before + 1e-7 * problem.size(before):
        return replace(solution, rows_at_edge=near)
    history = solution.history
    return replace(
        found,
        iterations=solution.iterations + found.iterations,
        history=history and replace(history, newton_steps=history.newton_steps + found.iterations),
        rows_at_edge=_rows_near(problem, found.coefficients, edge)[0],
    )


def _follow_barrier(problem: Problem, edge: float, unit: float, mean_deviance: float) -> Solution:
    first = problem.linearize(None)
    beta, steps = feasible_start(problem, first, scoring_step(problem, first)).origin, 0
    for share in _STAGES:
        height = share * problem.size(mean_deviance)
        barred = _Barred(problem.family.link, problem.family, edge, unit, height)
        stage = replace(problem, family=barred)
        control = Control(math.sqrt(share) / 100, _STEPS_A_STAGE)
        solution = newton(stage, stage.linearize(beta, observed=True), control)
        beta, steps = solution.coefficients, steps + solution.iterations
    return Solution(problem.linearize(beta, observed=True), steps, solution.converged)


def _rows_near(problem: Problem, beta: FloatArray, edge: float) -> tuple[int, float]:
    """How many rows are at the edge, and the average row's distance from it."""
    unit = problem.rows.total(_gap_sums, beta, edge, 0.0)[0] / problem.rows.n_observed
    return int(problem.rows.total(_gap_sums, beta, edge, _NEAR * unit)[1]), unit


def _gap_sums(chunk: Chunk, beta: FloatArray, edge: float, limit: float) -> Sums:
    gaps = np.abs(chunk.predictor(beta) - edge)[chunk.response.weights > 0]
    return gaps.sum(), np.count_nonzero(gaps <= limit)

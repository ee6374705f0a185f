"""Optima at the edge of a family's range, such as a fitted risk of 1 under the log link.

Step halving jams against such an edge wherever it first arrives. A logarithmic barrier that is
lowered in stages follows the interior to the true constrained optimum.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.solvers.barrier import Barred
from gamstats.solvers.irls import newton
from gamstats.solvers.problem import Control, Linearization, Problem, Solution
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import scoring_step
from gamstats.solvers.start import feasible_start

# A row is at the edge if it is this much nearer to it than the average row.
_NEAR = 1e-6
_STEPS_A_STAGE = 60


def rows_at_edge(problem: Problem, beta: FloatArray, near: float = _NEAR) -> int:
    if _edge(problem) is None or not len(beta):
        return 0
    limit = near * _mean_gap(problem, beta)
    return int(problem.rows.total(_gap_sums, beta, _edge(problem), limit)[1])


def settled_at_edge(problem: Problem, solution: Solution, control: Control) -> Solution:
    """The solution as it is if it lies well inside the range, and else the constrained optimum."""
    near = rows_at_edge(problem, solution.coefficients)
    if not near or (not solution.converged and control.maxit < _STEPS_A_STAGE):
        return replace(solution, rows_at_edge=near) if near else solution
    _, inside = follow_barrier(problem, 1e-10)
    at = problem.linearize(inside.coefficients, observed=True)
    before = problem.objective(solution.at)
    if problem.objective(at) > before + 1e-7 * problem.size(before):
        return replace(solution, rows_at_edge=near)
    history, steps = solution.history, inside.iterations
    history = history and replace(history, newton_steps=history.newton_steps + steps)
    near = rows_at_edge(problem, at.origin)
    return Solution(at, solution.iterations + steps, inside.converged, history, None, near)


def follow_barrier(problem: Problem, last_share: float) -> tuple[Barred, Solution]:
    """Lower the barrier until its height in a row is `last_share` of the mean deviance."""
    first = problem.linearize(None)
    at, steps = feasible_start(problem, first, scoring_step(problem, first)), 0
    unit = _mean_gap(problem, at.origin)
    for share in barrier_shares(last_share):
        barred = barrier(problem, at, share, unit)
        stage = replace(problem, family=barred)
        control = Control(math.sqrt(share) / 100, _STEPS_A_STAGE)
        solution = newton(stage, stage.linearize(at.origin, observed=True), control)
        at, steps = solution.at, steps + solution.iterations
    return barred, replace(solution, iterations=steps)


def barrier_shares(last_share: float) -> FloatArray:
    return np.geomspace(0.1, last_share, round(-math.log10(last_share) / 1.5))


def barrier(problem: Problem, at: Linearization, share: float, unit: float | None = None) -> Barred:
    """The family with a barrier of `share` of the mean deviance, which is zero at a gap `unit`."""
    edge = _edge(problem)
    assert edge is not None
    height = share * problem.size(abs(at.deviance) / problem.rows.n_observed)
    unit = unit or _mean_gap(problem, at.origin)
    return Barred(problem.family.link, problem.family, edge, unit, height)


def _edge(problem: Problem) -> float | None:
    return next(filter(math.isfinite, problem.family.eta_range), None)


def _mean_gap(problem: Problem, beta: FloatArray) -> float:
    total = problem.rows.total(_gap_sums, beta, _edge(problem), 0.0)[0]
    return float(total / problem.rows.n_observed)


def _gap_sums(chunk: Chunk, beta: FloatArray, edge: float, limit: float) -> Sums:
    gaps = np.abs(chunk.predictor(beta) - edge)[chunk.response.weights > 0]
    return gaps.sum(), np.count_nonzero(gaps <= limit)

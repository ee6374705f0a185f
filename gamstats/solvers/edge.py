"""Optima at the edge of a family's range, such as a fitted risk of 1 under the log link.

Step halving jams against such an edge wherever it first arrives. A logarithmic barrier that is
lowered in stages follows the interior to the true constrained optimum. A risk under the identity
link has two edges, and a barrier against each.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.links import Link
from gamstats.solvers.barrier import Barred
from gamstats.solvers.irls import newton
from gamstats.solvers.problem import Control, Linearization, Problem, Solution
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import scoring_step
from gamstats.solvers.start import feasible_start

# A row is at the edge if it is this much nearer to it than the average row.
_NEAR = 1e-6
# Or if its mean is nearer than the average response, by this much more.
_NEARER_IN_MEAN = 1e-2
# A row this near may still be on its way there.
_CLOSE = 1e-2
_STEPS_A_STAGE = 60


def rows_at_edge(problem: Problem, beta: FloatArray, near: float = _NEAR) -> int:
    return sum(_rows_at(problem, beta, edge, near) for edge in _edges(problem)) if len(beta) else 0


def _rows_at(problem: Problem, beta: FloatArray, edge: float, near: float) -> int:
    """Gaps in η alone miss fits whose every row is at the edge, and links that are flat there."""
    limit, link = near * _mean_gap(problem, beta, edge), problem.family.link
    with np.errstate(all="ignore"):
        last_mean = float(link.linkinv(np.array([edge]))[0])
    if not math.isfinite(last_mean):
        return int(problem.rows.total(_gap_sums, beta, edge, limit)[1])
    reach = problem.rows.total(_response_gaps, last_mean)[0] / problem.rows.n_observed
    # Counts and proportions that all lie on the edge still have a unit.
    reach = reach or float(problem.family.scale is not None)
    limits = (limit, near * _NEARER_IN_MEAN * reach)
    return int(problem.rows.total(_near_rows, beta, link, (edge, last_mean), limits)[0])


def settled_at_edge(problem: Problem, solution: Solution, control: Control) -> Solution:
    """The solution as it is if it lies well inside the range, and else the constrained optimum.

    A solver can also jam short of an edge, or creep towards one until its gains are slight.
    """
    if not (_edges(problem) and len(solution.coefficients)):
        return solution
    close = rows_at_edge(problem, solution.coefficients, _CLOSE)
    near = close and rows_at_edge(problem, solution.coefficients)
    if solution.converged and not near and not (close and _steps_outside(problem, solution)):
        return solution
    if not solution.converged and control.maxit < _STEPS_A_STAGE:
        return replace(solution, rows_at_edge=near)
    _, inside = follow_barrier(problem, 1e-10)
    at = problem.linearize(inside.coefficients, observed=True)
    before = problem.objective(solution.at)
    if problem.objective(at) > before + 1e-7 * problem.size(before):
        return replace(solution, rows_at_edge=near)
    near = rows_at_edge(problem, at.origin)
    return solution.followed_by(replace(inside, at=at, rows_at_edge=near))


def _steps_outside(problem: Problem, solution: Solution) -> bool:
    """Whether Newton's step leaves the range. Scoring's cannot: its weights are huge at an edge."""
    at = problem.with_curvature(solution.at)
    beta = at.origin + scoring_step(problem, at).change
    return math.isinf(problem.linearize(beta, gram=at.gram).deviance)


def follow_barrier(problem: Problem, last_share: float) -> tuple[Family, Solution]:
    """Lower the barrier until its height in a row is `last_share` of the mean deviance."""
    first = problem.linearize(None)
    at, steps = feasible_start(problem, first, scoring_step(problem, first)), 0
    units = _mean_gaps(problem, at.origin)
    for share in barrier_shares(last_share):
        barred = barrier(problem, at, share, units)
        stage = replace(problem, family=barred)
        control = Control(math.sqrt(share) / 100, _STEPS_A_STAGE)
        solution = newton(stage, stage.linearize(at.origin, observed=True), control)
        at, steps = solution.at, steps + solution.iterations
    return barred, replace(solution, iterations=steps)


def barrier_shares(last_share: float) -> FloatArray:
    return np.geomspace(0.1, last_share, round(-math.log10(last_share) / 1.5))


def barrier(
    problem: Problem, at: Linearization, share: float, units: Sequence[float] = ()
) -> Family:
    """The family with barriers of `share` of the mean deviance, each zero at its gap in `units`."""
    family = problem.family
    height = share * problem.size(abs(at.deviance) / problem.rows.n_observed)
    for edge, unit in zip(_edges(problem), units or _mean_gaps(problem, at.origin), strict=True):
        family = Barred(family.link, family, edge, unit, height)
    return family


def without_barriers(family: Family) -> Family:
    return without_barriers(family.inner) if isinstance(family, Barred) else family


def _edges(problem: Problem) -> list[float]:
    return [end for end in problem.family.eta_range if math.isfinite(end)]


def _mean_gaps(problem: Problem, beta: FloatArray) -> list[float]:
    return [_mean_gap(problem, beta, edge) for edge in _edges(problem)]


def _mean_gap(problem: Problem, beta: FloatArray, edge: float) -> float:
    return float(problem.rows.total(_gap_sums, beta, edge, 0.0)[0] / problem.rows.n_observed)


def _gap_sums(chunk: Chunk, beta: FloatArray, edge: float, limit: float) -> Sums:
    gaps = np.abs(chunk.predictor(beta) - edge)[chunk.response.weights > 0]
    return gaps.sum(), np.count_nonzero(gaps <= limit)


def _response_gaps(chunk: Chunk, last_mean: float) -> Sums:
    return (np.abs(chunk.response.y - last_mean)[chunk.response.weights > 0].sum(),)


def _near_rows(
    chunk: Chunk,
    beta: FloatArray,
    link: Link,
    edges: tuple[float, float],
    limits: tuple[float, float],
) -> Sums:
    """`edges` and `limits` are each for η and then for the mean."""
    eta = chunk.predictor(beta)[chunk.response.weights > 0]
    near = np.abs(eta - edges[0]) <= limits[0]
    return (np.count_nonzero(near | (np.abs(link.linkinv(eta) - edges[1]) <= limits[1])),)

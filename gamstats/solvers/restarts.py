"""Further descents for a loss that is not convex, which can have several valleys."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.families.family import Family
from gamstats.families.links import Link
from gamstats.matrix.cholesky import Cholesky
from gamstats.solvers.irls import newton
from gamstats.solvers.problem import Control, Linearization, Problem, Solution
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import damped_factor

# A row digs a valley of its own mostly where rows are few, and there descents are cheap.
_FEW_ROWS, _FEW_COLUMNS = 2_000, 50
# In simulations, a second valley is rare unless concave rows undo this much of the information.
_CONCAVITY = 0.2
_SCATTERED_PAIRS = 4
_SCATTER = 8.0  # In standard errors.
_ROUGH = Control(1e-3, 40)
# Deviances must differ by this share to be those of two valleys, and not of one floor.
_DISTINCT = 1e-4
# A valley whose scaled deviance is higher by more than this is no rival.
_RIVAL = 10.0


def may_have_valleys(problem: Problem, solution: Solution) -> bool:
    """Whether the problem is small, and the losses of some rows bend well down at the solution."""
    if problem.family.canonical or not _is_small(problem):
        return False
    concave = problem.rows.total(_concave_sums, problem.family, solution.coefficients)[0]
    if not concave.any():
        return False
    factor = problem.factor(problem.linearize(solution.coefficients).gram)
    return factor is not None and factor.solve(concave).trace() > _CONCAVITY


def _is_small(problem: Problem) -> bool:
    return problem.rows.n_observed <= _FEW_ROWS and problem.rows.n_columns <= _FEW_COLUMNS


def lowest_of_restarts(
    problem: Problem, solution: Solution, control: Control
) -> tuple[Solution, bool]:
    """The solution, unless another descent ends lower; and whether it has a rival."""
    others = [newton(problem, at, _ROUGH) for at in _other_starts(problem, solution)]
    best = min(others, key=lambda each: each.at.deviance, default=solution)
    margin = _DISTINCT * problem.size(solution.at.deviance)
    if best.at.deviance < solution.at.deviance - margin:
        return solution.followed_by(best).followed_by(newton(problem, best.at, control)), True
    reach = _RIVAL * _dispersion(problem, solution.at)
    near = [each for each in others if margin < each.at.deviance - solution.at.deviance < reach]
    return solution, any(each.converged and problem.exact_hessian(each.at) for each in near)


def _dispersion(problem: Problem, at: Linearization) -> float:
    spare = max(problem.rows.n_observed - problem.rows.n_columns, 1)
    return problem.family.scale or abs(at.deviance) / spare


def _other_starts(problem: Problem, solution: Solution) -> Iterator[Linearization]:
    """Plain starts and scattered ones, each drawn towards the solution until it is in range."""
    centre = solution.coefficients
    scattered = _scattered(problem, solution) if _is_small(problem) else ()
    for start in (*_plain_starts(problem), *scattered):
        for share in 0.5 ** np.arange(8):
            at = problem.linearize(share * start + (1 - share) * centre, observed=True)
            if math.isfinite(at.deviance):
                yield at
                break


def _plain_starts(problem: Problem) -> Iterator[FloatArray]:
    """Towards the mean response, and towards the means of least squares."""
    gram, products, total, weight = problem.rows.total(_identity_sums)
    for means in (float(total / weight), damped_factor(problem, gram).solve(products)):
        gram, products = problem.rows.total(_sums_towards, problem.family.link, means)
        if (factor := problem.factor(gram)) is not None:
            yield factor.solve(products)


def _scattered(problem: Problem, solution: Solution) -> Iterator[FloatArray]:
    at = problem.linearize(solution.coefficients)
    if isinstance(factor := problem.factor(at.gram), Cholesky):
        draws = np.random.default_rng(0).normal(size=(_SCATTERED_PAIRS, len(at.origin)))
        draws *= _SCATTER * math.sqrt(_dispersion(problem, at))
        for move in draws @ factor.inverse_root().T:
            yield from (at.origin + move, at.origin - move)


def _concave_sums(chunk: Chunk, family: Family, beta: FloatArray) -> Sums:
    """XᵀWX, where W is how far each row's loss bends down."""
    curvature = family.derivatives(chunk.response, chunk.predictor(beta), 2)[1]
    return (chunk.design.gram(np.where(curvature < 0, -curvature, 0.0)),)


def _identity_sums(chunk: Chunk) -> Sums:
    y, weights = chunk.response.y, chunk.response.weights
    return chunk.design.gram(weights), chunk.design.rmatvec(weights * y), weights @ y, weights.sum()


def _sums_towards(chunk: Chunk, link: Link, means: float | FloatArray) -> Sums:
    """The normal equations for η at some means: a constant, or X times these coefficients."""
    design = chunk.design
    mu = np.full(design.n_rows, means) if isinstance(means, float) else design.matvec(means)
    eta = np.where(mu == 0, 1.0, link.linkfun(mu))
    weights = chunk.response.weights * (mu != 0) * link.mu_eta(eta) ** 2
    return design.gram(weights), design.rmatvec(weights * chunk.without_offset(eta))

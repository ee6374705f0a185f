"""One weighted least squares step, by Cholesky where that is accurate and by QR where not."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from gamstats.arrays import FloatArray, IntArray
from gamstats.errors import GamstatsError
from gamstats.families.family import Family
from gamstats.matrix.cholesky import Cholesky, Factorization
from gamstats.solvers.problem import Linearization, Problem, scoring_terms
from gamstats.solvers.rank import is_reliable, null_space, triangle
from gamstats.solvers.rows import Chunk

_OVERFLOW = (
    "The fit overflowed: the response, the weights or a term is too large for floating point. "
    "Divide it by a power of ten and fit again."
)


@dataclass(frozen=True, eq=False)
class Step:
    """The move to the quadratic model's minimum, and the fall in penalised deviance it promises."""

    factor: Factorization
    change: FloatArray
    decrement: float


def scoring_step(problem: Problem, at: Linearization) -> Step:
    factor = problem.factor(at.gram)
    plain = problem.quadratic is None and problem.rows.template.diagonal is None
    if plain and not is_reliable(factor) and (step := _step_by_qr(problem, at)):
        return step
    return step_with(factor or damped_factor(problem, at.gram), problem, at)


def step_with(factor: Factorization, problem: Problem, at: Linearization) -> Step:
    descent = problem.descent(at.score, at.origin)
    change = factor.solve(descent)
    return Step(factor, change, float(change @ descent))


def _step_by_qr(problem: Problem, at: Linearization) -> Step | None:
    both = triangle(problem.rows, scoring_weights, problem.family, at.coefficients, at.observed)
    upper, effects = both[:-1, :-1], both[:-1, -1]
    if not (upper.diagonal().all() and np.isfinite(both).all()):
        return None
    change = solve_triangular(upper, effects, check_finite=False)
    return Step(Cholesky(np.asfortranarray(upper)), change, float(effects @ effects))


def damped_factor(problem: Problem, gram: FloatArray) -> Factorization:
    """A factor of `gram` + S, with the diagonal raised just enough to make one exist."""
    sizes = np.abs(gram.diagonal()) + np.finfo(np.float64).tiny
    for damping in 10.0 ** np.arange(-14, 5, 2):
        if factor := problem.factor(gram + np.diag(damping * sizes)):
            return factor
    raise GamstatsError(_OVERFLOW)


def scoring_weights(
    chunk: Chunk, family: Family, coefficients: FloatArray | None, observed: bool
) -> tuple[FloatArray, FloatArray]:
    working = scoring_terms(chunk, family, coefficients, observed)
    return working.weights, working.score


def first_model(
    problem: Problem, start: FloatArray | None, observed: bool = False
) -> Linearization:
    """The model at `start` or, if that is None or out of range, at the family's start."""
    at = problem.linearize(start, observed)
    if start is not None and math.isinf(at.deviance):
        at = problem.linearize(None, observed)
    if not math.isfinite(at.deviance + at.squares + at.gram.trace()):
        raise GamstatsError(_OVERFLOW)
    return at


def identified(
    problem: Problem, start: FloatArray | None, tol: float, observed: bool = False
) -> tuple[IntArray, Problem, Linearization]:
    """The columns that R would keep, the problem on them alone, and its model at the start."""
    at = first_model(problem, start, observed)
    arguments = (problem.family, at.coefficients, at.observed)
    aliased, _ = null_space(problem.rows, at.gram, tol, scoring_weights, *arguments)
    kept = np.arange(problem.rows.n_columns)
    if not len(aliased):
        return kept, problem, at
    kept = np.delete(kept, aliased)
    problem = replace(problem, rows=problem.rows.select(kept))
    if at.coefficients is not None and at.coefficients[aliased].any():
        return kept, problem, problem.linearize(None, observed)
    coefficients = None if at.coefficients is None else at.coefficients[kept]
    gram = at.gram[np.ix_(kept, kept)]
    return kept, problem, replace(at, coefficients=coefficients, gram=gram, score=at.score[kept])

"""Weighted least squares, refined until the coefficients are as exact as the data."""

from __future__ import annotations

import numpy as np

from gamstats._kernels.compensated import add_gradient
from gamstats.arrays import FloatArray
from gamstats.matrix.cholesky import Factorization
from gamstats.solvers.problem import Linearization, Problem, Solution
from gamstats.solvers.rows import Chunk, Sums
from gamstats.solvers.scoring import scoring_step

# Below this reciprocal condition number, plain rounding in the residuals costs visible digits.
_DOUBLE_PRECISION_SUFFICES = 1e-2
_MOST_REFINEMENTS = 6


def least_squares(problem: Problem, at: Linearization) -> Solution:
    """Solve a Gaussian problem with the identity link, no penalty and no aliased column."""
    step = scoring_step(problem, at)
    factor = step.factor
    beta: FloatArray = at.origin + step.change
    if problem.rows.template.diagonal or factor.conditioning() > _DOUBLE_PRECISION_SUFFICES:
        beta = beta + factor.solve(problem.rows.total(residual_sums, beta)[1])
    else:
        beta = _refined(problem, factor, beta, np.sqrt(at.gram.diagonal()))
    deviance, score = problem.rows.total(residual_sums, beta)
    end = Linearization(beta, False, deviance, at.gram, score)
    return Solution(end, 1, True, last_step=(beta, factor))


def _refined(
    problem: Problem, factor: Factorization, beta: FloatArray, lengths: FloatArray
) -> FloatArray:
    """Correct β by gradients in doubled precision, for as long as the corrections shrink."""
    best, least = beta, np.inf
    for _ in range(_MOST_REFINEMENTS):
        correction = factor.solve(problem.rows.total(_exact_gradient, beta)[0])
        size = np.abs(correction * lengths).max()
        if not size < least:
            break
        best, least, beta = beta, size, beta + correction
        if size <= 1e-13 * np.abs(beta * lengths).max():
            return beta
    return best


def residual_sums(chunk: Chunk, beta: FloatArray) -> Sums:
    residuals = chunk.response.y - chunk.predictor(beta)
    weighted = chunk.response.weights * residuals
    return float(weighted @ residuals), chunk.design.rmatvec(weighted)


def _exact_gradient(chunk: Chunk, beta: FloatArray) -> Sums:
    y, total = chunk.without_offset(chunk.response.y), np.zeros((2, len(beta)))
    for at, slab in chunk.design.slabs():
        add_gradient(slab, y[at], chunk.response.weights[at], beta, total)
    return (total.sum(axis=0),)
